import { inspect } from 'node:util';
import { TidemarkError } from '../support/errors.js';
import { columnNamed } from './column-names.js';
import { fieldsOf, fitsInteger, itemTypeOf, kindOf, toSqlType } from './column-type.js';
import { isPlainObject, quoteName, quoteValue } from './quote.js';
import type { ColumnType } from './spec.js';
import { readValue } from './text/value-reader.js';

// JSON has no other way to spell these.
const NOT_FINITE = /^(NaN|-?Infinity)$/;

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
      if (typeof value === 'bigint') return spelledLiteral(String(value), /\d/, type);
      return quoteIf(typeof value === 'number' || NOT_FINITE.test(String(value)));
    case 'decimal':
      return spelledLiteral(String(value), /^-?\d+(\.\d*)?(e[-+]?\d+)?$/i, type);
    case 'temporal':
      if (value instanceof Date) return quoteIf(!Number.isNaN(value.getTime()));
      return typeof value === 'string' ? spelledLiteral(value, /^\d{4}-\d\d-\d\d/, type) : undefined;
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

/** Text in the standard spelling, as it would be read from a file. */
function spelledLiteral(text: string, standard: RegExp, type: ColumnType): string | undefined {
  const value = standard.test(text) ? readValue(text.replace(/^(-?)0+(?=\d+(\.\d*)?$)/, '$1'), { type }) : undefined;
  return value && quoteValue(value);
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
