import { inspect } from 'node:util';
import { TidemarkError } from '../support/errors.js';

const INT64_LIMIT = 2n ** 63n;

/** A column or table name as SQL. */
export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** A JavaScript value as a SQL literal. A `Date` is a timestamp in UTC, an array a list, a plain object a struct. */
export function quoteValue(value: unknown): string {
  if (value === null || value === undefined) return 'NULL';
  if (typeof value === 'string') return quoteText(value);
  if (typeof value === 'boolean') return value ? 'TRUE' : 'FALSE';
  if (typeof value === 'number') return quoteNumber(value);
  if (typeof value === 'bigint') {
    return `CAST('${value}' AS ${value >= -INT64_LIMIT && value < INT64_LIMIT ? 'BIGINT' : 'HUGEINT'})`;
  }
  if (value instanceof Date && !Number.isNaN(value.getTime())) return `make_timestamp_ms(${value.getTime()})`;
  if (value instanceof Uint8Array) return `from_hex('${Buffer.from(value).toString('hex')}')`;
  if (Array.isArray(value)) return `[${value.map(quoteValue).join(', ')}]`;
  if (isPlainObject(value) && Object.keys(value).length > 0) {
    const fields = Object.entries(value).map(([name, field]) => `${quoteName(name)}: ${quoteValue(field)}`);
    return `{${fields.join(', ')}}`;
  }
  throw new TidemarkError(
    `${inspect(value, { depth: 0 })} cannot be a value in a frame. ` +
      'Use text, a number, a bigint, a boolean, a Date, bytes, null, or an array or object of those.',
  );
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || prototype === Object.prototype;
}

function quoteText(text: string): string {
  // The engine's parser takes a NUL for the end of the statement.
  const parts = text.split('\0').map((part) => `'${part.replaceAll("'", "''")}'`);
  return parts.length === 1 ? parts.join('') : `(${parts.join(' || chr(0) || ')})`;
}

function quoteNumber(value: number): string {
  // The engine would read a bare 0.1 as a decimal.
  if (!Number.isSafeInteger(value)) return `CAST('${value}' AS DOUBLE)`;
  return value < 0 ? `(${value})` : String(value);
}
