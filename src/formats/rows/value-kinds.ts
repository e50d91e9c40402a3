import { isPlainObject } from '../../schema/quote.js';
import type { ColumnType } from '../../schema/spec.js';
import { MAX_NESTING } from '../limits.js';

interface ValueKind {
  storedAs: 'DOUBLE' | 'VARCHAR';
  /** The type of a column that holds only this kind, and SQL for a value in it. */
  type: ColumnType;
  value(stored: string): string;
  /** SQL for the value as JSON would spell it, less the quotes. */
  text(stored: string): string;
}

const asIs = (stored: string): string => stored;
const asText = { storedAs: 'VARCHAR', type: 'string', value: asIs, text: asIs } as const;
const ofDate = (stored: string): string => `make_timestamp_ms(CAST(${stored} AS BIGINT))`;

/** The kinds of JavaScript values. Each is stored apart, since a column's type is known only after its last row. */
export const VALUE_KINDS = {
  string: asText,
  /** As JSON. */
  nested: asText,
  /** A bigint that a number cannot hold. */
  long: asText,
  number: {
    storedAs: 'DOUBLE',
    type: 'float64',
    value: asIs,
    text: (n) => `CASE WHEN isnan(${n}) THEN 'NaN' WHEN ${n} = trunc(${n}) AND abs(${n}) < 1e18
      THEN CAST(CAST(${n} AS BIGINT) AS VARCHAR) ELSE replace(CAST(${n} AS VARCHAR), 'inf', 'Infinity') END`,
  },
  boolean: {
    storedAs: 'DOUBLE',
    type: 'boolean',
    value: (n) => `(${n} = 1)`,
    text: (n) => `CAST(${n} = 1 AS VARCHAR)`,
  },
  time: {
    storedAs: 'DOUBLE',
    type: 'timestamp',
    value: ofDate,
    text: (n) => `strftime(${ofDate(n)}, '%Y-%m-%dT%H:%M:%S.%gZ')`,
  },
  /** Text that was declared to be a timestamp, in microseconds. */
  instant: {
    storedAs: 'DOUBLE',
    type: 'timestamp',
    value: (n) => `make_timestamp(CAST(${n} AS BIGINT))`,
    text: (n) => `CAST(make_timestamp(CAST(${n} AS BIGINT)) AS VARCHAR)`,
  },
  /** In base64. */
  bytes: { ...asText, type: 'binary', value: (text) => `from_base64(${text})` },
} satisfies Record<string, ValueKind>;

export type Kind = keyof typeof VALUE_KINDS;

/** A value that no column can hold. Its message follows the column's name. */
export class UnfitValue extends Error {}

function ownForm(value: object): unknown {
  if (value instanceof Map) return Object.fromEntries(value);
  if (value instanceof Set || ArrayBuffer.isView(value)) return [...(value as Iterable<unknown>)];
  if ('toJSON' in value && typeof value.toJSON === 'function') return value.toJSON();
  const tag = Object.prototype.toString.call(value).slice(8, -1);
  if (tag !== 'Object') throw new UnfitValue(`a ${tag} is no value that a column can hold`);
  return { ...value };
}

/** A value as primitives, Dates and bytes in arrays and plain objects. `JSON.stringify` would pass over the rest. */
export function plainValueOf(value: unknown, depth = 0): unknown {
  if (typeof value === 'function' || typeof value === 'symbol')
    throw new UnfitValue(`a ${typeof value} is no value that a column can hold`);
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return value ?? null;
  if (value instanceof Date) {
    if (Math.abs(value.getTime()) <= 8.64e15) return value;
    throw new UnfitValue('it is an invalid Date');
  }
  if (value instanceof ArrayBuffer) return new Uint8Array(value);
  if (depth > MAX_NESTING) throw new UnfitValue(`it holds itself, or is nested deeper than ${MAX_NESTING} levels`);
  const inner = (part: unknown): unknown => plainValueOf(part, depth + 1);
  if (Array.isArray(value)) return Array.from(value, inner);
  if (!isPlainObject(value)) return inner(ownForm(value));
  const entries = Object.entries(value).filter(([, field]) => field !== undefined);
  return Object.fromEntries(entries.map(([name, field]) => [name, inner(field)]));
}

/** A plain value as JSON that the engine reads exactly: with every digit, with NaN, and with bytes in its own escapes. */
export function exactJson(value: unknown): string {
  if (typeof value === 'number' && !Number.isFinite(value)) return `"${value}"`;
  if (typeof value === 'number' || typeof value === 'bigint') return String(value);
  if (value instanceof Uint8Array) return `"${Buffer.from(value).toString('hex').replace(/../g, '\\\\x$&')}"`;
  if (Array.isArray(value)) return `[${value.map(exactJson).join()}]`;
  if (!isPlainObject(value)) return JSON.stringify(value);
  const fields = Object.entries(value).map(([name, field]) => `${JSON.stringify(name)}:${exactJson(field)}`);
  return `{${fields.join()}}`;
}
