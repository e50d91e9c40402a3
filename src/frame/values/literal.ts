import { decimalType, fitsInteger, isNumeric, kindOf, toSqlType } from '../../schema/column-type.js';
import { quoteValue } from '../../schema/quote.js';
import type { ColumnType } from '../../schema/spec.js';
import { loneNumber, scaled } from '../../schema/text/numbers.js';
import { isReadable, readValue } from '../../schema/text/value-reader.js';
import { orFail } from './cast.js';
import { readText } from './read-text.js';
import type { Term } from './term.js';

const SCALES = Array.from({ length: 39 }, (_, scale) => scale);

/** Of a plain value that is no list or struct. */
export function scalarType(value: unknown): ColumnType | undefined {
  if (typeof value === 'string' || typeof value === 'boolean') return typeof value;
  if (typeof value === 'bigint') return fitsInteger(value, 'int64') ? 'int64' : 'int128';
  if (typeof value === 'number')
    return value === (value | 0) ? 'int32' : Number.isSafeInteger(value) ? 'int64' : 'float64';
  if (value instanceof Date) return 'timestamp';
  return value instanceof Uint8Array ? 'binary' : undefined;
}

export function isTextLiteral(term: Term): term is Term & { value: string } {
  return term.type === 'string' && typeof term.value === 'string';
}

/**
 * A literal as it counts beside a value of the given type. Text is read as in a file, into that type if nothing is
 * lost and otherwise into one of its own. A whole number takes the type if it fits. Other terms stay as they are.
 */
export function literalBeside(term: Term, type: ColumnType | undefined): Term {
  if (type === undefined) return term;
  if (isWholeOf(term.value, type)) return { ...term, type };
  if (!isTextLiteral(term) || !isReadable(type)) return term;
  const text = (isNumeric(type) && loneNumber(term.value.trim(), true)) || term.value;
  for (const candidate of [type, ...(isNumeric(type) ? [ownNumberType(text)] : type === 'date' ? ['timestamp'] : [])]) {
    const value = readValue(text, { type: candidate });
    if (value !== undefined)
      return { sql: `CAST(${quoteValue(value)} AS ${toSqlType(candidate)})`, type: candidate, value };
  }
  // It fails only where a row needs it: `fillNull('')` does no harm to numbers that have no null.
  const late = readText(term.sql, { type, isCast: kindOf(type) === 'temporal' });
  return {
    sql: orFail(late, term.sql, `to ${type}. Write a value of that type, or cast('string') the other side.`),
    type,
  };
}

function isWholeOf(value: unknown, type: ColumnType): boolean {
  if (typeof value !== 'number' || !Number.isSafeInteger(value)) return false;
  if (kindOf(type) === 'integer') return fitsInteger(BigInt(value), type);
  return type === 'float64' || (type === 'float32' && Math.fround(value) === value);
}

/** The narrowest decimal that holds the number, or else float64 for NaN, an infinity and the like of 1e300. */
function ownNumberType(text: string): ColumnType {
  const fraction = SCALES.find((scale) => scaled(text, scale) !== undefined);
  const digits = fraction === undefined ? Infinity : String(scaled(text, fraction)).replace('-', '').length;
  return fraction === undefined || digits > 38 ? 'float64' : decimalType(Math.max(0, digits - fraction), fraction);
}
