import { getEngine } from '../../frame/engine.js';
import type { Relation } from '../../frame/relation.js';
import { columnNamed } from '../../schema/column-names.js';
import { isNumeric, kindOf, sameKind } from '../../schema/column-type.js';
import { quoteName } from '../../schema/quote.js';
import type { Column } from '../../schema/spec.js';
import { type Compared, type CompareOptions, FLOAT_NOISE } from './model.js';

interface Aligned {
  differences: string[];
  /** Each column that both sides have, with the SQL that reads it from either in a common type. */
  shared: (Compared & { sql: string })[];
}

export async function alignColumns(actual: Relation, expected: Relation, options: CompareOptions): Promise<Aligned> {
  const { columns, ignore = [], key = [], exactTypes } = options;
  const all = [...new Map([...actual.columns, ...expected.columns].map((each) => [each.name, each])).values()];
  for (const name of [...(columns ?? []), ...ignore, ...key]) columnNamed(all, name);
  const wanted = all.filter(
    ({ name }) => key.includes(name) || ((columns?.includes(name) ?? true) && !ignore.includes(name)),
  );

  const aligned: Aligned = { differences: [], shared: [] };
  for (const [at, { name }] of wanted.entries()) {
    const [found, sought] = [actual, expected].map((side) => side.columns.find((column) => column.name === name));
    if (!found || !sought) {
      aligned.differences.push(`column "${name}" is ${found ? 'unexpected' : 'missing'}`);
      continue;
    }
    const fits = exactTypes
      ? found.type === sought.type
      : sameKind(found.type, sought.type) || (await isEmpty(actual, name)) || (await isEmpty(expected, name));
    if (!fits) aligned.differences.push(`column "${name}" is ${found.type}, expected ${sought.type}`);
    const within = key.includes(name) ? undefined : toleranceOf(found, sought, options);
    aligned.shared.push({
      name,
      alias: `c${at}`,
      isText: found.type === 'string',
      within,
      sql: commonSql(found, sought),
    });
  }
  return aligned;
}

/** The type of a column that holds only nulls was a guess. */
async function isEmpty({ sql }: Relation, name: string): Promise<boolean> {
  const engine = await getEngine();
  return (await engine.rows(`SELECT 1 FROM (${sql}) WHERE ${quoteName(name)} IS NOT NULL LIMIT 1`)).length === 0;
}

function commonSql({ name, type }: Column, other: Column): string {
  const value = quoteName(name);
  if (type === other.type) return value;
  const kind = kindOf(type);
  if (!sameKind(type, other.type) || kind === 'other') return `CAST(${value} AS VARCHAR)`;
  return kind === 'nested' ? `CAST(to_json(${value}) AS VARCHAR)` : value;
}

function toleranceOf(found: Column, sought: Column, options: CompareOptions): Compared['within'] {
  if (!isNumeric(found.type) || !isNumeric(sought.type)) return undefined;
  const kinds = [kindOf(found.type), kindOf(sought.type)];
  const { tolerance: absolute = 0, relativeTolerance: relative = kinds.includes('float') ? FLOAT_NOISE : 0 } = options;
  const allowsAny = relative > 0 || (kinds.every((kind) => kind === 'integer') ? absolute >= 1 : absolute > 0);
  return allowsAny ? { absolute, relative } : undefined;
}
