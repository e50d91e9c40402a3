import { kindOf, toSqlType } from '../../schema/column-type.js';
import { quoteValue } from '../../schema/quote.js';
import type { ColumnType } from '../../schema/spec.js';
import { formatPattern, strftimeFormat } from '../../schema/text/date-format.js';
import { isPlain, matches, plainValue } from '../../schema/text/plain-sql.js';
import type { Spelling } from '../../schema/text/value-reader.js';

// What databases write and files do not: infinity, years past 9999, 24:00, and offsets with seconds.
const ENGINE_TIME = String.raw`(?i)-?infinity|\d{4,}-\d\d?-\d\d?([ T][\d:.]+(Z|[-+][01]\d(:?[0-5]\d){0,2})?)?`;

/** SQL for what `valueReader` makes of some text, or null. The engine reads the spellings on which the two agree. */
export function readText(text: string, spelling: Spelling): string {
  const { type, isCast, format } = spelling;
  const sqlType = toSqlType(type);
  const read = `TRY_CAST(tidemark_read(${text}, ${quoteValue(JSON.stringify(spelling))}) AS ${sqlType})`;
  const values = [quickValue(text, spelling), `CASE WHEN ${mayBeValue(text, type)} THEN ${read} END`];
  if (isCast && kindOf(type) === 'temporal' && format === undefined) {
    const instant = `CAST(TRY_CAST(${text} AS TIMESTAMPTZ) AS TIMESTAMP)`;
    values.push(`CASE WHEN ${matches(text, ENGINE_TIME)} THEN TRY_CAST(${instant} AS ${sqlType}) END`);
  }
  return `coalesce(${values.join(', ')})`;
}

/** Spares the slow reader the blanks and the likes of `n/a`, which may be half of a column. */
function mayBeValue(text: string, type: ColumnType): string {
  return type === 'boolean' ? `${text} <> ''` : String.raw`regexp_matches(${text}, '(?i)\pN|inf|nan')`;
}

function quickValue(text: string, { type, format, decimal, isCast }: Spelling): string {
  const kind = kindOf(type);
  if (kind === 'temporal') {
    if (type === 'timestamp_ns') return 'NULL';
    const moment =
      format === undefined
        ? plainValue(text, 'timestamp', type === 'date' && !isCast ? 6 : 9)
        : formatted(text, format, isCast);
    if (type === 'timestamp') return moment;
    const day = `CAST(${moment} AS DATE)`;
    return isCast ? day : `CASE WHEN ${day} = ${moment} THEN ${day} END`;
  }
  const standard = decimal === ',' ? `translate(${text}, ',.', '.,')` : text;
  const value = plainValue(standard, type);
  const usual = isCast && kind !== 'boolean' ? matches(text, String.raw` *-?\d{1,38}(\.\d{1,38})? *`) : undefined;
  return `CASE WHEN ${usual ?? isPlain(standard, value, type)} THEN ${value} END`;
}

/** Unchecked, the engine takes 26 for a four-digit year, and 2024111 for a day in YYYYMMDD. A cast may take `9:5`. */
function formatted(text: string, format: string, isCast = false): string {
  const pattern = formatPattern(format)
    .replace(/(?<=:\(\?<\w+>\\d\\d)(?=\))/g, isCast ? '?' : '')
    .replaceAll(String.raw`<year>\d{4}`, String.raw`<year>[1-9]\d{3}`)
    .replace(/\(\?<\w+>/g, '(?:');
  const moment = `CAST(try_strptime(${text}, ${quoteValue(strftimeFormat(format))}) AS TIMESTAMP)`;
  return `CASE WHEN ${matches(text, `(?i)${pattern}`)} THEN ${moment} END`;
}
