import { checkNames, columnNamed } from '../schema/column-names.js';
import { fromSqlType, toSqlType } from '../schema/column-type.js';
import { COMPATIBILITIES } from '../schema/compatibility.js';
import { isPlainObject } from '../schema/quote.js';
import type { ColumnSpec, SchemaSpec } from '../schema/spec.js';
import { Field } from '../schema/t.js';
import { atPlace } from '../support/at-place.js';
import { messageOf, TidemarkError } from '../support/errors.js';
import type { SchemaVersion } from './model.js';

// Checked without zod, which `import 'tidemark'` would otherwise have to load.

export type SchemaFile = Pick<SchemaVersion, 'spec' | 'compatibility'>;

type Kind = 'text' | 'true or false' | 'a list' | 'a number or text';

const IS: Record<Kind, (value: unknown) => boolean> = {
  text: (value) => typeof value === 'string',
  'true or false': (value) => typeof value === 'boolean',
  'a list': Array.isArray,
  'a number or text': (value) => typeof value === 'number' || typeof value === 'string',
};

const FILE_KEYS = { compatibility: 'text', columns: 'a list', rules: 'a list', uniqueKeys: 'a list' } as const;
const RULE_KEYS = { name: 'text', sql: 'text' } as const;
const COLUMN_KEYS = {
  name: 'text',
  type: 'text',
  nullable: 'true or false',
  min: 'a number or text',
  max: 'a number or text',
  oneOf: 'a list',
  pattern: 'text',
  unique: 'true or false',
  format: 'text',
  sensitive: 'true or false',
} as const satisfies Record<keyof ColumnSpec, Kind>;

export function parseSchemaFile(text: string): SchemaFile {
  const file = checkedObject<SchemaSpec & SchemaFile>(parseJson(text), FILE_KEYS, ['columns']);
  const { compatibility, rules = [], uniqueKeys = [] } = file;
  if (compatibility !== undefined && !COMPATIBILITIES.includes(compatibility)) {
    throw new TidemarkError(`"compatibility" is "${compatibility}"; expected one of ${COMPATIBILITIES.join(', ')}.`);
  }
  const columns = file.columns.map((column, at) => atPlace(`column ${at + 1}`, () => parseColumn(column)));
  checkNames(columns.map(({ name }) => name));
  for (const rule of rules) atPlace('rules', () => checkedObject(rule, RULE_KEYS, ['name', 'sql']));
  for (const key of uniqueKeys) atPlace('uniqueKeys', () => checkKey(key, columns));
  return { spec: { columns, rules, uniqueKeys }, compatibility };
}

/** One column a line, so that a change reads well in a review. */
export function formatSchemaFile({ spec, compatibility }: SchemaFile): string {
  const columns = spec.columns.map((column) => pick({ ...column, nullable: column.nullable || undefined }));
  const rules = spec.rules.map(({ name, sql }) => ({ name, sql }));
  const lists = Object.entries({ columns, rules, uniqueKeys: spec.uniqueKeys })
    .filter(([, items]) => items.length > 0)
    .map(([key, items]) => `"${key}": [\n${items.map((item) => `    ${oneLine(item)}`).join(',\n')}\n  ]`);
  return `{\n  ${[...(compatibility ? [`"compatibility": "${compatibility}"`] : []), ...lists].join(',\n  ')}\n}\n`;
}

function pick(column: Record<string, unknown>): object {
  return Object.fromEntries(Object.keys(COLUMN_KEYS).map((key) => [key, column[key]]));
}

function oneLine(value: unknown): string {
  return JSON.stringify(value, null, 1).replace(/\n */g, ' ');
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new TidemarkError(`it is not JSON: ${messageOf(error)}.`);
  }
}

function checkedObject<T>(value: unknown, kinds: Record<string, Kind>, required: string[]): T {
  if (!isPlainObject(value) || required.some((key) => !(key in value))) {
    throw new TidemarkError(`expected an object with "${required.join('" and "')}".`);
  }
  for (const [key, each] of Object.entries(value)) {
    const kind = Object.hasOwn(kinds, key) && kinds[key];
    if (!kind) throw new TidemarkError(`"${key}" is unknown; expected one of ${Object.keys(kinds).join(', ')}.`);
    if (!IS[kind](each)) throw new TidemarkError(`"${key}" is ${JSON.stringify(each)}; expected ${kind}.`);
  }
  return value as T;
}

/** Goes through `Field`, so that a file is held to the same rules as a schema in code. */
function parseColumn(value: unknown): ColumnSpec {
  const { name, type, min, max, oneOf, pattern, format, ...flags } = checkedObject<ColumnSpec>(value, COLUMN_KEYS, [
    'name',
    'type',
  ]);
  let field = new Field({ ...flags, type: fromSqlType(toSqlType(type)), nullable: flags.nullable ?? false });
  if (min !== undefined) field = field.min(min);
  if (max !== undefined) field = field.max(max);
  if (oneOf !== undefined) field = field.oneOf(oneOf);
  if (pattern !== undefined) field = field.pattern(pattern);
  if (format !== undefined) field = field.format(format);
  return { name, ...field.spec };
}

function checkKey(key: unknown, columns: ColumnSpec[]): void {
  if (!Array.isArray(key)) throw new TidemarkError('expected lists of column names, such as [["day", "region"]].');
  checkNames(key.map((name) => columnNamed(columns, name).name));
}
