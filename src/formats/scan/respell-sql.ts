import { isNumeric, kindOf } from '../../schema/column-type.js';
import { quoteValue } from '../../schema/quote.js';
import type { Reading } from '../text/decide-reading.js';

const DAY_AND_MONTH = /^(?:DD?([-/.])MM?\1|MM?([-/.])DD?\2)YYYY$/;

/**
 * SQL that puts a cell into the standard spelling, for the two conventions that whole countries follow: the decimal
 * comma, and dates that end in the year. Undefined for a reading that the engine cannot follow.
 */
export function respellSql(cell: string, { type, decimal, currency, order, format }: Reading): string | undefined {
  if (currency || order === 'either' || kindOf(type) === 'nested') return undefined;
  // A point becomes a comma, which no plain number has.
  if (decimal === ',' && hasFractions(type)) return `translate(${cell}, ',.', '.,')`;
  if (order) return yearFirst(cell, '[-/.]', order === 'day-first');
  if (format === undefined || format === 'YYYY-MM-DD') return cell;
  return DAY_AND_MONTH.test(format) ? yearFirst(cell, `[${format.at(-5)}]`, format.startsWith('D')) : undefined;
}

export function hasFractions(type: string): boolean {
  return isNumeric(type) && kindOf(type) !== 'integer';
}

function yearFirst(cell: string, separator: string, dayFirst: boolean): string {
  const date = quoteValue(String.raw`^(\d\d?)${separator}(\d\d?)${separator}(\d{4})`);
  const reordered = `regexp_replace(${cell}, ${date}, ${quoteValue(dayFirst ? '\\3-\\2-\\1' : '\\3-\\1-\\2')})`;
  return String.raw`regexp_replace(${reordered}, '([- ])(\d)\b', '\10\2', 'g')`;
}
