import { decimalDigits, itemTypeOf, kindOf } from '../../../schema/column-type.js';
import type { ColumnType } from '../../../schema/spec.js';

/** Spelled as the server spells them, so that they can be compared with a table's. */
const TYPES = new Map([
  ['boolean', 'boolean'],
  ['int8', 'smallint'],
  ['uint8', 'smallint'],
  ['int16', 'smallint'],
  ['uint16', 'integer'],
  ['int32', 'integer'],
  ['uint32', 'bigint'],
  ['int64', 'bigint'],
  ['uint64', 'numeric(20,0)'],
  ['int128', 'numeric(39,0)'],
  ['uint128', 'numeric(39,0)'],
  ['float32', 'real'],
  ['float64', 'double precision'],
  ['date', 'date'],
  ['time', 'time without time zone'],
  ['time_ns', 'time without time zone'],
  ['timestamp', 'timestamp with time zone'],
  ['timestamp_ns', 'timestamp with time zone'],
  ['interval', 'interval'],
  ['binary', 'bytea'],
  ['uuid', 'uuid'],
  ['json', 'jsonb'],
]);

/** The type of a column that the export makes. A list of lists is no array, since an array's rows are of one length. */
export function postgresType(type: ColumnType): string {
  const [item, digits] = [itemTypeOf(type), decimalDigits(type)];
  if (item && kindOf(item) !== 'nested') return `${postgresType(item)}[]`;
  if (kindOf(type) === 'nested') return 'jsonb';
  if (!digits) return TYPES.get(type) ?? 'text';
  const precision = digits.whole + digits.fraction;
  // Such digits follow the values, as in a sum or a numeric without a precision. Under a view a column cannot follow them.
  return digits.whole >= 18 || precision === 38 ? 'numeric' : `numeric(${precision},${digits.fraction})`;
}

export function isIntegerType(type: string): boolean {
  return ['smallint', 'integer', 'bigint'].includes(type);
}

/** Whether it is a date, a time, both, or an interval. */
export function isTimeType(type: string): boolean {
  return /^(date|time|timestamp|interval)\b(?![."])/.test(type);
}
