import { decimalDigits, fitsInteger, isNumeric, kindOf } from '../column-type.js';
import type { ColumnType } from '../spec.js';
import { type DateOrder, dateSpellings, parseMoment } from './dates.js';
import {
  CURRENCY,
  type DecimalMark,
  fitsFloat,
  loneNumber,
  parseNumber,
  rounded,
  SHORT_FRACTION,
  SHORT_INTEGER,
  scaled,
} from './numbers.js';
import { remember } from './remember.js';

/** They mean null among numbers, dates and booleans. Among text they are text: NA is Namibia. */
export const NULL_WORDS: ReadonlySet<string> = new Set(['', 'NA', 'N/A', 'n/a', '#N/A', 'NULL', 'null', 'None', '\\N']);

/** How text becomes a value of a type. */
export interface Spelling {
  type: ColumnType;
  /** Without it the mark is a point, and `1,234` is refused as ambiguous. */
  decimal?: DecimalMark | undefined;
  currency?: string;
  order?: DateOrder;
  format?: string | undefined;
  /** The user asked for this type, so digits are rounded, a time of day is cut and leading zeros are dropped. */
  isCast?: boolean;
}

/** Why a text is no value of its type. It follows the text in a message. */
export interface Refusal {
  because: string;
}

/** Gives the value in the spelling that the engine reads exactly. */
export type ValueReader = (text: string) => string | Refusal;

const SERIAL_DAY = /^[2-6]\d{4}(?:\.\d+)?$/;

export function isReadable(type: ColumnType): boolean {
  return isNumeric(type) || kindOf(type) === 'temporal' || type === 'boolean';
}

/** What text means as a number, a time or a boolean, whether it is in a file, a literal or a column. */
export function valueReader(spelling: Spelling): ValueReader | undefined {
  if (isNumeric(spelling.type)) return numberReader(spelling);
  if (kindOf(spelling.type) === 'temporal') return dateReader(spelling);
  return spelling.type === 'boolean' ? readBoolean : undefined;
}

/** The same for a single text. Undefined if it is no such value. */
export function readValue(text: string, spelling: Spelling): string | undefined {
  const value = valueReader(spelling)?.(text.trim());
  return typeof value === 'string' ? value : undefined;
}

function readBoolean(text: string): string | Refusal {
  if (/^(?:true|t|yes|y|1)$/i.test(text)) return 'true';
  return /^(?:false|f|no|n|0)$/i.test(text) ? 'false' : { because: 'is not true or false' };
}

function numberReader({ type, decimal, currency, isCast = false }: Spelling): ValueReader {
  const fit = numberFitter(type, isCast);
  const takesShortIntegers = type === 'int64' || type === 'float64';
  return (written) => {
    if (takesShortIntegers && SHORT_INTEGER.test(written)) return written;
    if (type === 'float64' && decimal !== ',' && SHORT_FRACTION.test(written)) return written;
    const text = currency && written.includes(currency) ? written.replace(CURRENCY, '$1') : written;
    const number = decimal ? parseNumber(text, decimal)?.text : loneNumber(text, isCast);
    if (number) return fit(number);
    if (/^0\d+$/.test(text)) return { because: `would lose its leading zeros as ${type}; declare the column a string` };
    return { because: decimal === ',' ? 'is not a number with a decimal comma' : 'is not a number' };
  };
}

/** Takes a number as JSON would spell it. */
export function numberFitter(type: ColumnType, rounds = false): ValueReader {
  const tooBig = { because: `does not fit ${type}` };
  if (kindOf(type) === 'float') {
    const nearest = type === 'float32' ? Math.fround : Number;
    const inRange = (text: string): boolean => Number.isFinite(nearest(Number(text))) || !/\d/.test(text);
    return (text) => (inRange(text) && (rounds || fitsFloat(text)) ? text : tooBig);
  }
  const digits = decimalDigits(type);
  const scale = digits?.fraction ?? 0;
  return (text) => {
    if (!/\d/.test(text)) return tooBig;
    const units = rounds ? rounded(text, scale) : scaled(text, scale);
    if (units === undefined) return { because: scale ? `has more than ${scale} decimals` : 'is not a whole number' };
    if (!digits) return fitsInteger(units, type) ? String(units) : tooBig;
    const magnitude = String(units < 0n ? -units : units);
    if (magnitude.length > digits.whole + scale) return tooBig;
    const padded = magnitude.padStart(scale + 1, '0');
    const point = padded.length - scale;
    return `${units < 0n ? '-' : ''}${padded.slice(0, point)}.${padded.slice(point)}0`;
  };
}

function dateReader({ type, format, order, isCast }: Spelling): ValueReader {
  const spellings = dateSpellings({ format, order, declared: true });
  const because = format
    ? `is not a ${type} in the format ${format}`
    : `is not a ${type}, or needs the dateFormat option`;
  const parse = remember((text) => parseMoment(text, spellings));
  return (text) => {
    const moment = parse(text);
    if (!moment)
      return {
        because: SERIAL_DAY.test(text) ? "looks like a spreadsheet's day number; format it as a date there" : because,
      };
    const { date, time = '00:00:00' } = moment;
    if (type !== 'date') return `${date} ${type === 'timestamp' ? time.slice(0, 15) : time}`;
    return /[1-9]/.test(time) && !isCast ? { because: 'has a time of day, which a date would lose' } : date;
  };
}
