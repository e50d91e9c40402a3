import { digitsOf, kindOf, toSqlType } from '../column-type.js';
import { quoteValue } from '../quote.js';
import type { ColumnType } from '../spec.js';
import { NULL_WORDS } from './value-reader.js';

const clock = (places: number): string =>
  String.raw`[1-9]\d{3}-\d\d-\d\d(?:[T ](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,${places}})?)?`;
export const matches = (text: string, pattern: string): string => `regexp_full_match(${text}, ${quoteValue(pattern)})`;

export function isNullWord(text: string): string {
  // A long IN list would become a join, which does not keep the order of rows.
  return matches(text, [...NULL_WORDS].join('|').replaceAll('\\', '\\\\'));
}

/**
 * SQL for the value of some text, or null. The engine's casts take almost anything, so it counts only if `isPlain`.
 * A second may have so many decimal `places`, and is cut to six.
 */
export function plainValue(text: string, type: ColumnType, places = 6): string {
  if (type === 'string') return text;
  const cast = `TRY_CAST(${text} AS ${toSqlType(type)})`;
  if (type !== 'timestamp') return cast;
  // The plain cast ignores an offset, and the one that heeds it is slow.
  const shifted = String.raw`${clock(places)}[-+](?:[01]\d|2[0-3])(?::?[0-5]\d)?)`;
  return `CASE WHEN ${matches(text, `${clock(places)}Z?)?`)} THEN ${cast}
    WHEN ${matches(text, shifted)} THEN make_timestamp(epoch_us(TRY_CAST(${text} AS TIMESTAMPTZ))) END`;
}

/**
 * SQL that is true if the text is in the standard spelling, so that its `plainValue` loses nothing.
 * Unchecked, the engine reads 1.5 as the integer 2, 00501 as 501 and 03/04/26 as a day in the year 3.
 */
export function isPlain(text: string, value: string, type: ColumnType): string {
  const kind = kindOf(type);
  if (kind === 'integer') return `CAST(${value} AS VARCHAR) = ${text}`;
  if (type === 'date') return `(CAST(${value} AS VARCHAR) = ${text} AND strlen(${text}) = 10)`;
  if (kind === 'float') {
    // Most numbers start with 1 to 9, which a comparison sees much sooner than a pattern.
    const start = `CASE WHEN ${text} >= '1' AND ${text} < ':' THEN TRUE ELSE regexp_matches(${text}, '^-?(0(\\.|$)|[1-9])') END`;
    return `(abs(${value}) < ${2 ** 53} AND NOT contains(${text}, '_') AND ${start})`;
  }
  if (kind === 'decimal') {
    const scale = digitsOf(type).fraction;
    return `(${value} IS NOT NULL AND ${matches(text, String.raw`-?(0|[1-9]\d*)(\.\d{0,${scale}}0*)?`)})`;
  }
  return `${value} IS NOT NULL`;
}
