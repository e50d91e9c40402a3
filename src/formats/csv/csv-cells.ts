import { quoteValue } from '../../schema/quote.js';
import type { LoadRequest } from '../loaded-file.js';
import type { Cells } from '../scan/scannable.js';
import { type HeaderNames, TELLING_CELLS } from '../text/header-names.js';
import { readCsvSql } from '../text/read-csv-sql.js';
import type { PlannedColumn } from '../text/table-survey.js';
import type { Layout } from './detect-dialect.js';

interface CsvFile extends Layout {
  path: string;
  bufferSize: number;
  headerNames: HeaderNames;
}

// The engine's own default, which it would otherwise derive from the buffer's size.
const LONGEST_ROW = 2_000_000;

/** How the engine reads a CSV file, and which of its rows may be something other than plain data. */
export function csvCells(
  { path, bufferSize, dialect, header, headerNames }: CsvFile,
  columns: PlannedColumn[],
  { declared }: LoadRequest,
): Cells {
  const cells = header.names.map((_, at) => `c${at}`);
  const from = readCsvSql(
    path,
    cells.map(() => 'VARCHAR'),
    {
      header: header.end > 0,
      delim: dialect.delimiter,
      quote: dialect.quote,
      escape: dialect.backslash ? '\\' : dialect.quote,
      allow_quoted_nulls: dialect.quotedEmptyIsNull,
      buffer_size: bufferSize,
      max_line_size: LONGEST_ROW,
    },
  );
  const planned = columns.map(({ from }) => `c${from}`);
  const texts = columns.filter(({ type }) => type === 'string').map(({ from }) => `c${from}`);
  // Among numbers or dates, whatever else is odd already.
  const typed = columns.filter(({ type }) => type !== 'string');
  const stopsHeader = typed.some(({ from }) => /[a-z]{2}/i.test(header.names[from] ?? ''));
  const names = quoteValue([...headerNames.words]);
  const oddIf = [
    planned.map((cell) => `${cell} IS NULL`).join(' AND '),
    // The engine does not tell whether the spaces were inside quotes.
    ...(dialect.trim ? texts.map((cell) => `prefix(${cell}, ' ') OR suffix(${cell}, ' ')`) : []),
    // With no schema, the only columns left out are those that had no name and no value.
    ...cells.filter((cell) => !declared && !planned.includes(cell)).map((cell) => `${cell} IS NOT NULL`),
    ...(typed.some(({ from }) => from === 0) ? [] : [`c0 < ' ' OR prefix(c0, '\uFEFF')`]),
    ...(stopsHeader || headerNames.words.size === 0
      ? []
      : cells.slice(0, TELLING_CELLS).map((cell) => `list_contains(${names}, lower(${cell}))`)),
    ...(cells.length > 1
      ? texts.map((cell) => maySwallow(cell, dialect.delimiter, cells.length))
      : ["prefix(c0, '```')"]),
  ];
  // With one column the engine takes an empty line for a row.
  return { from: cells.length > 1 ? from : `(SELECT * FROM ${from} WHERE c0 IS NOT NULL)`, oddIf };
}

/** The cell holds a row's worth of delimiters for each of its line ends. */
function maySwallow(cell: string, delimiter: string, width: number): string {
  const count = (character: string): string => `(len(string_split(${cell}, ${quoteValue(character)})) - 1)`;
  return `CASE WHEN contains(${cell}, chr(10)) THEN ${count(delimiter)} = ${width - 1} * ${count('\n')} END`;
}
