import { fitsInteger, isNumeric, kindOf } from '../../schema/column-type.js';
import { NULL_WORDS } from './column-survey.js';
import { dateSpellings, parseMoment, YEAR_FIRST } from './dates.js';
import type { Reading } from './decide-reading.js';
import { nestedReader } from './nested-reader.js';
import { CURRENCY, fitsFloat, parseNumber, SHORT_FRACTION, SHORT_INTEGER, scaled } from './numbers.js';
import { remember } from './remember.js';
import { type Cell, type Literal, textOf } from './text-table.js';

/** Why a cell is no value of its column. It follows the cell's text in a message. */
interface Refusal {
  because: string;
}

/** Gives the value in the spelling that the engine reads exactly. */
export type CellReader = (cell: Cell) => string | null | Refusal;

type ValueReader = (text: string, kind: Literal['kind'] | undefined) => string | Refusal;

const SERIAL_DAY = /^[2-6]\d{4}(?:\.\d+)?$/;

export function cellReader(reading: Reading): CellReader {
  const read = valueReader(reading);
  if (!read) return (cell) => (cell === null ? null : textOf(cell));
  return (cell) => {
    if (cell === null) return null;
    if (typeof cell !== 'string') return read(cell.text, cell.kind);
    const text = cell.trim();
    return NULL_WORDS.has(text) ? null : read(text, undefined);
  };
}

function valueReader(reading: Reading): ValueReader | undefined {
  if (isNumeric(reading.type)) return numberReader(reading);
  if (kindOf(reading.type) === 'temporal') return dateReader(reading);
  if (kindOf(reading.type) === 'nested') return reading.fits ? (text) => text : listOrStructReader(reading.type);
  return reading.type === 'boolean' ? readBoolean : undefined;
}

function listOrStructReader(type: string): ValueReader {
  const read = nestedReader(type, (leafType) => {
    const readLeaf = cellReader({ type: leafType });
    return (cell) => {
      const value = readLeaf(cell);
      return value === null || typeof value === 'string' ? JSON.stringify(value) : undefined;
    };
  });
  return (text) => read(text) ?? { because: `does not fit ${type}` };
}

function readBoolean(text: string): string | Refusal {
  if (/^(?:true|t|yes|y|1)$/i.test(text)) return 'true';
  return /^(?:false|f|no|n|0)$/i.test(text) ? 'false' : { because: 'is not true or false' };
}

function numberReader({ type, decimal = '.', currency }: Reading): ValueReader {
  const fit = numberFitter(type);
  const takesShortIntegers = type === 'int64' || type === 'float64';
  return (written, kind) => {
    if (takesShortIntegers && SHORT_INTEGER.test(written)) return written;
    if (type === 'float64' && decimal === '.' && SHORT_FRACTION.test(written)) return written;
    if (kind === 'number') return fit(written);
    const text = currency && written.includes(currency) ? written.replace(CURRENCY, '$1') : written;
    const number = parseNumber(text, decimal);
    if (number) return fit(number.text);
    if (/^0\d+$/.test(text)) return { because: `would lose its leading zeros as ${type}; declare the column a string` };
    return { because: decimal === ',' ? 'is not a number with a decimal comma' : 'is not a number' };
  };
}

function numberFitter(type: string): (text: string) => string | Refusal {
  const tooBig = { because: `does not fit ${type}` };
  if (type === 'float64') return (text) => (fitsFloat(text) ? text : tooBig);
  if (type === 'float32') {
    return (text) => (fitsFloat(text) && !(Math.abs(Number(text)) > 3.4e38 && /\d/.test(text)) ? text : tooBig);
  }
  const [precision, scale = 0] = kindOf(type) === 'decimal' ? (type.match(/\d+/g)?.map(Number) ?? []) : [];
  return (text) => {
    if (!/\d/.test(text)) return tooBig;
    const units = scaled(text, scale);
    if (units === undefined) return { because: scale ? `has more than ${scale} decimals` : 'is not a whole number' };
    if (precision === undefined) return fitsInteger(units, type) ? String(units) : tooBig;
    const digits = String(units < 0n ? -units : units);
    if (digits.length > precision) return tooBig;
    const padded = digits.padStart(scale + 1, '0');
    const point = padded.length - scale;
    return `${units < 0n ? '-' : ''}${padded.slice(0, point)}.${padded.slice(point)}0`;
  };
}

function dateReader({ type, format, order }: Reading): ValueReader {
  const spellings = dateSpellings({ format, order, declared: true });
  const because = format
    ? `is not a ${type} in the format ${format}`
    : `is not a ${type}, or needs the dateFormat option`;
  const parse = remember((text) => parseMoment(text, spellings));
  return (text, kind) => {
    const moment = kind === 'date' ? parseMoment(text, [YEAR_FIRST]) : parse(text);
    if (!moment)
      return {
        because: SERIAL_DAY.test(text) ? "looks like a spreadsheet's day number; format it as a date there" : because,
      };
    if (type === 'timestamp') return `${moment.date} ${moment.time?.slice(0, 15) ?? '00:00:00'}`;
    return /[1-9]/.test(moment.time ?? '') ? { because: 'has a time of day, which a date would lose' } : moment.date;
  };
}
