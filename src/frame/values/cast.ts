import { foldName } from '../../schema/column-names.js';
import { digitsOf, fieldsOf, itemTypeOf, kindOf, replaceTypes, toSqlType } from '../../schema/column-type.js';
import { quoteName, quoteValue } from '../../schema/quote.js';
import type { ColumnType } from '../../schema/spec.js';
import { isReadable } from '../../schema/text/value-reader.js';
import { readText } from './read-text.js';
import { using } from './term.js';

/** Any number of so many digits comes back whole from a float64. */
export const FLOAT_DIGITS = 15;
const SHORT_DECIMALS = 6;

/** SQL for the value of another type that is nearest to this one. If there is none, the query fails. */
export function cast(given: string, from: ColumnType, to: ColumnType): string {
  return using(given, (source) => {
    const value = mendedCast(source, from, to);
    if (!value) return eachPart(source, from, to, cast) ?? `CAST(${source} AS ${toSqlType(to)})`;
    return orFail(value, source, `to ${to}. Filter such values out first, or use tryCast() to turn them into null.`);
  });
}

/** The same, but null if there is none. */
export function tryCast(given: string, from: ColumnType, to: ColumnType): string {
  return using(
    given,
    (source) => mendedCast(source, from, to) ?? eachPart(source, from, to, tryCast) ?? plainCast(source, to),
  );
}

/** The value, or an error where it is null though its source is not. */
export function orFail(value: string, source: string, rest: string): string {
  const message = `'Could not convert ''' || left(CAST(${source} AS VARCHAR), 60) || ${quoteValue(`' ${rest}`)}`;
  return `coalesce(${value}, CASE WHEN ${source} IS NOT NULL THEN error(${message}) END)`;
}

/** SQL that is true for an integer or decimal with few enough digits to be a float64 and come back. */
export function isShort(source: string, type: ColumnType): string {
  const limit = `1e${FLOAT_DIGITS - digitsOf(type).fraction}`;
  return digitsOf(type).fraction > FLOAT_DIGITS ? `${source} = 0` : `abs(CAST(${source} AS DOUBLE)) < ${limit}`;
}

export function isAlwaysShort(type: ColumnType): boolean {
  const { whole, fraction } = digitsOf(type);
  return whole + fraction <= FLOAT_DIGITS;
}

/** The type to read a list or struct as first, since the engine would drop the offsets of the times in it. */
export function timesAsText(type: ColumnType): ColumnType {
  return replaceTypes(type, (plain) => (kindOf(plain) === 'temporal' ? 'string' : plain));
}

type Convert = (source: string, from: ColumnType, to: ColumnType) => string;

/** Converts a list item by item, and a struct field by field. Undefined for other types. */
export function eachPart(source: string, from: ColumnType, to: ColumnType, convert: Convert): string | undefined {
  if (from === to || kindOf(to) !== 'nested') return undefined;
  if (from === 'string') {
    const ofTexts = timesAsText(to);
    return ofTexts === to ? undefined : convert(convert(source, from, ofTexts), ofTexts, to);
  }
  const [itemFrom, itemTo] = [itemTypeOf(from), itemTypeOf(to)];
  if (itemFrom && itemTo) return `list_transform(${source}, lambda item: ${convert('item', itemFrom, itemTo)})`;
  const [given, wanted] = [fieldsOf(from), fieldsOf(to)];
  const pairs = wanted?.map((field) => ({
    field,
    own: given?.find(({ name }) => foldName(name) === foldName(field.name)),
  }));
  if (!pairs?.some(({ own }) => own)) return undefined;
  const fields = pairs.map(({ field, own }) => {
    const value = own && convert(`struct_extract(${source}, ${quoteValue(own.name)})`, own.type, field.type);
    return `${quoteName(field.name)}: ${value ?? plainCast('NULL', field.type)}`;
  });
  return `CASE WHEN ${source} IS NOT NULL THEN {${fields.join(', ')}} END`;
}

/** The casts that the engine gets wrong. */
function mendedCast(source: string, from: ColumnType, to: ColumnType): string | undefined {
  const [kind, wanted] = [kindOf(from), kindOf(to)];
  if (from === 'string' && isReadable(to)) return readText(source, { type: to, isCast: true });
  if (kind === 'float' && wanted === 'decimal') return floatAsDecimal(source, from, to);
  // It rounds a float's halves to the even number, and all other halves away from zero.
  if (kind === 'float' && wanted === 'integer') return plainCast(`round(${source})`, to);
  // It rounds twice, and misses the nearest float.
  if (to === 'float64' && (kind === 'decimal' || from.endsWith('128')) && !isAlwaysShort(from)) {
    const byText = `CAST(CAST(${source} AS VARCHAR) AS DOUBLE)`;
    return `CASE WHEN ${isShort(source, from)} THEN CAST(${source} AS DOUBLE) ELSE ${byText} END`;
  }
  return undefined;
}

/** The engine multiplies by a power of ten, which makes up digits. These are those of `floatDigits`. */
function floatAsDecimal(source: string, from: ColumnType, to: ColumnType): string {
  const isLong = `abs(${source}) BETWEEN ${from === 'float32' ? 2 ** 24 : 2 ** 53} AND ${2n ** 64n}`;
  const digits = `CASE WHEN ${isLong} THEN CAST(CAST(${source} AS HUGEINT) AS VARCHAR) ELSE CAST(${source} AS VARCHAR) END`;
  const byDigits = tryCast(digits, 'string', to);
  if (from === 'float32') return byDigits;
  // Text is slow, and the product's error matters only where it could reach a half.
  const units = `abs(${source} * 1e${digitsOf(to).fraction})`;
  const cases = [`WHEN abs(${units} - floor(${units}) - 0.5) > ${units} * 1e-15 THEN ${plainCast(source, to)}`];
  // With many decimals it always could, but a short number that gives the float back is its digits.
  const short = plainCast(source, `decimal(${FLOAT_DIGITS},${SHORT_DECIMALS})`);
  if (digitsOf(to).fraction > SHORT_DECIMALS)
    cases.push(`WHEN CAST(${short} AS DOUBLE) = ${source} THEN ${plainCast(short, to)}`);
  return `CASE ${cases.join(' ')} ELSE ${byDigits} END`;
}

function plainCast(source: string, to: ColumnType): string {
  return `TRY_CAST(${source} AS ${toSqlType(to)})`;
}
