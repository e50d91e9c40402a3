import { isNumeric } from '../../schema/column-type.js';
import { quoteName, quoteValue } from '../../schema/quote.js';
import type { Column } from '../../schema/spec.js';
import type { ExportOptions } from '../export-options.js';
import { textOf } from './text-sql.js';

export type CsvOptions = Pick<ExportOptions, 'delimiter' | 'spreadsheetSafe'>;

const FORMULA = '^(\\s*[-=+@＝＋－＠]|[\\t\\r\\n])';

export function csvHeader(columns: Column[], options: CsvOptions): string {
  const names = columns.map(({ name }) => csvField(quoteValue(name), options));
  return csvJoin(names, options);
}

/** Null is an empty field and empty text is `""`. */
export function csvRow(columns: Column[], options: CsvOptions): string {
  const fields = columns.map(({ name, type }) => {
    const text = textOf(quoteName(name), type);
    if (!isNumeric(type)) return csvField(text, options);
    // A negative number is no formula.
    return /[-+.\w]/.test(options.delimiter ?? ',') ? csvField(text, { delimiter: options.delimiter }) : text;
  });
  return csvJoin(fields, options);
}

function csvField(value: string, { delimiter = ',', spreadsheetSafe }: CsvOptions): string {
  const text = spreadsheetSafe ? `regexp_replace(${value}, '${FORMULA}', '''\\1')` : value;
  // A spreadsheet splits at its locale's delimiter, whichever the file has, and a formula could follow that.
  const splitters = `${spreadsheetSafe ? ',;\\t' : ''}\\x{${delimiter.codePointAt(0)?.toString(16)}}`;
  const needsQuotes = `regexp_matches(${text}, '["\\r\\n${splitters}]|^[\\s\\x{feff}\\x00\\x1a]|\\s$|^$')`;
  return `CASE WHEN ${needsQuotes} THEN concat('"', replace(${text}, '"', '""'), '"') ELSE ${text} END`;
}

function csvJoin(fields: string[], { delimiter = ',' }: CsvOptions): string {
  // Readers skip an empty line, so the null of a lone column is written as empty text.
  if (fields.length <= 1) return `coalesce(${fields[0] ?? 'NULL'}, '""')`;
  return `concat(${fields.join(`, ${quoteValue(delimiter)}, `)})`;
}
