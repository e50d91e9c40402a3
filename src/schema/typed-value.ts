import { inspect } from 'node:util';
import { TidemarkError } from '../support/errors.js';
import { columnNamed } from './column-names.js';
import { fieldsOf, fitsInteger, itemTypeOf, kindOf, toSqlType } from './column-type.js';
import { isPlainObject, quoteName, quoteValue } from './quote.js';
import type { ColumnType } from './spec.js';

// JSON has no other way to spell these.
const NOT_FINITE = /^(NaN|-?Infinity)$/;
const DAY = /^\d{4}-\d\d-\d\d/;
const MOMENT = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?)?$/;

/** A JavaScript value as a SQL literal of the given type. A value that the type would alter is refused. */
export function typedValue(value: unknown, type: ColumnType): string {
  const literal = value === null || value === undefined ? 'NULL' : literalOf(value, type);
  if (literal === undefined) {
    const unsafe = kindOf(type) === 'integer' && Number.isInteger(value) && !Number.isSafeInteger(value);
    const remedy = unsafe ? ' A number this large has lost digits: write it as a bigint.' : '';
    throw new TidemarkError(`expected ${type}, found ${inspect(value, { depth: 1 })}.${remedy}`);
  }
  return `CAST(${literal} AS ${toSqlType(type)})`;
}

function literalOf(value: unknown, type: ColumnType): string | undefined {
  const quoteIf = (fits: boolean): string | undefined => (fits ? quoteValue(value) : undefined);
  switch (kindOf(type)) {
    case 'integer':
      return quoteIf(isIntegerOf(value, type));
    case 'float':
      return quoteIf(typeof value === 'number' || typeof value === 'bigint' || NOT_FINITE.test(String(value)));
    case 'decimal':
      return fitsDecimal(String(value), type) ? quoteValue(String(value)) : undefined;
    case 'temporal':
      return momentLiteral(value, type);
    case 'string':
    case 'boolean':
      return quoteIf(typeof value === type);
    case 'nested':
      return nestedLiteral(value, type);
    case 'other':
      return quoteIf(type === 'binary' ? value instanceof Uint8Array : typeof value === 'string');
  }
}

function isIntegerOf(value: unknown, type: ColumnType): boolean {
  const digits = typeof value === 'string' && /^-?\d+$/.test(value);
  if (typeof value !== 'bigint' && !Number.isSafeInteger(value) && !digits) return false;
  return fitsInteger(BigInt(String(value)), type);
}

function fitsDecimal(text: string, type: ColumnType): boolean {
  const [precision = 0, scale = 0] = type.match(/\d+/g)?.map(Number) ?? [];
  const [number, whole = '', fraction = ''] = /^-?(?=\d)0*(\d*)(?:\.(\d*?)0*)?$/.exec(text) ?? [];
  return number !== undefined && whole.length <= precision - scale && fraction.length <= scale;
}

function momentLiteral(value: unknown, type: ColumnType): string | undefined {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : quoteValue(value);
  if (typeof value !== 'string' || !MOMENT.test(value) || Number.isNaN(Date.parse(value))) return undefined;
  const day = DAY.exec(value)?.[0] ?? '';
  // JavaScript rolls 30 February over into March.
  if (!new Date(day).toISOString().startsWith(day) || (type === 'date' && value !== day)) return undefined;
  // The engine wants seconds before a zone, and a plain timestamp would drop the offset.
  const withSeconds = quoteValue(value.replace(/^(.{16})(?=[Z+-])/, '$1:00'));
  return /[+-]\d\d:\d\d$/.test(value) ? `CAST(${withSeconds} AS TIMESTAMPTZ)` : withSeconds;
}

function nestedLiteral(value: unknown, type: ColumnType): string | undefined {
  const item = itemTypeOf(type);
  if (item) return Array.isArray(value) ? `[${value.map((each) => typedValue(each, item)).join(', ')}]` : undefined;
  const fields = fieldsOf(type);
  if (!fields || !isPlainObject(value)) return undefined;
  const given = new Map(Object.entries(value));
  for (const name of given.keys()) columnNamed(fields, name);
  return `{${fields.map((field) => `${quoteName(field.name)}: ${typedValue(given.get(field.name), field.type)}`).join(', ')}}`;
}
