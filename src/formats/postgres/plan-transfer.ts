import type { Digits } from '../../schema/column-type.js';
import { decimalType } from '../../schema/column-type.js';
import type { ColumnType } from '../../schema/spec.js';
import * as decoders from './decoders.js';
import type { ResultColumn } from './describe-query.js';

/** How a column gets from the server into the engine. */
export interface Transfer {
  column: ResultColumn;
  /** What the server is asked for. */
  select: string;
  decode: decoders.Decoder;
  /** The type that `decode` gives. */
  staged: ColumnType;
  /** A type to cast it to on the way. */
  via?: ColumnType;
  type: ColumnType;
  /** How deep its lists are. 0 if it is no list. */
  depth: number;
  /** Set for numbers that come as text and have no type yet. It holds the digits that their column allows, if it says. */
  numeric?: Partial<Digits>;
  /** It is text only since its own type cannot hold some value. */
  isMisfit?: boolean;
}

type Plain = Pick<Transfer, 'decode' | 'type'> & Partial<Pick<Transfer, 'staged' | 'numeric'>> & { cast?: string };

export const SHORT_DIGITS = 18;
export const MOST_DIGITS = 38;

const TEXT: Plain = { type: 'string', decode: decoders.bytes };
const NUMERIC: Plain = { ...TEXT, cast: 'text', numeric: {} };

/** Any other type comes as its text. So does an interval, of which Parquet keeps neither sign nor microseconds. */
const PLAIN_TYPES = new Map<string | null, Plain>([
  ['bool', { type: 'boolean', staged: 'int32', decode: decoders.oneByte }],
  ['int2', { type: 'int16', staged: 'int32', decode: decoders.twoBytes }],
  ['int4', { type: 'int32', decode: decoders.fourBytes }],
  ['int8', { type: 'int64', decode: decoders.eightBytes }],
  ['oid', { type: 'int64', decode: decoders.eightBytes, cast: 'int8' }],
  ['float4', { type: 'float32', decode: decoders.fourBytes }],
  ['float8', { type: 'float64', decode: decoders.eightBytes }],
  ['money', { ...NUMERIC, cast: 'numeric text' }],
  ['date', { type: 'date', decode: decoders.date }],
  ['time', { type: 'time', decode: decoders.eightBytes }],
  ['timestamp', { type: 'timestamp', decode: decoders.timestamp }],
  ['timestamptz', { type: 'timestamp', decode: decoders.timestamp }],
  ['text', TEXT],
  ['varchar', TEXT],
  ['bytea', { type: 'binary', decode: decoders.bytes }],
  ['uuid', { type: 'uuid', decode: decoders.uuid }],
  ['json', { type: 'json', staged: 'string', decode: decoders.bytes }],
  ['jsonb', { type: 'json', staged: 'string', decode: decoders.bytes, cast: 'text' }],
]);

function numeric(modifier: number): Plain {
  if (modifier < 0) return NUMERIC;
  // The scale takes the last 11 bits, and may be negative or exceed the precision.
  const [precision, scale] = [(modifier - 4) >> 16, ((modifier - 4) << 21) >> 21];
  const [whole, fraction] = [Math.max(0, precision - scale), Math.max(0, scale)];
  if (whole + fraction > MOST_DIGITS) return NUMERIC;
  if (whole + fraction > SHORT_DIGITS) return { ...NUMERIC, numeric: { whole, fraction } };
  // The engine keeps a decimal in eight bytes from ten digits on.
  const staged = decimalType(Math.max(whole, 10 - fraction), fraction);
  return { type: decimalType(whole, fraction), staged, decode: decoders.shortNumeric(fraction) };
}

export function listOf(type: ColumnType, depth: number): ColumnType {
  return `${'list<'.repeat(depth)}${type}${'>'.repeat(depth)}`;
}

/** The whole value as psql shows it. A cast would not do: it trims a char(n), and adds a mask to an address. */
export function asText(column: ResultColumn): Transfer {
  const select = `case when num_nulls(${column.alias}) = 0 then concat(${column.alias}) end`;
  return { ...TEXT, column, select, staged: 'string', depth: 0 };
}

/** The same for each item of an array. */
export function asTexts(column: ResultColumn, depth: number): Transfer {
  if (depth === 0) return asText(column);
  const type = listOf('string', depth);
  const decode = decoders.array(decoders.bytes, depth);
  return { column, select: `${column.alias}::text::text[]`, decode, staged: type, type, depth };
}

/** The most exact type for a column, if its arrays have so many dimensions. */
export function planTransfer(column: ResultColumn, depth = Number(column.isArray)): Transfer {
  const plain = column.base === 'numeric' ? numeric(column.modifier) : PLAIN_TYPES.get(column.base);
  if (!plain) return asTexts(column, depth);
  const casts = plain.cast?.split(' ').map((type) => `::${type}${depth > 0 ? '[]' : ''}`) ?? [];
  return {
    column,
    select: column.alias + casts.join(''),
    decode: depth > 0 ? decoders.array(plain.decode, depth) : plain.decode,
    staged: listOf(plain.staged ?? plain.type, depth),
    type: listOf(plain.type, depth),
    depth,
    numeric: plain.numeric,
  };
}
