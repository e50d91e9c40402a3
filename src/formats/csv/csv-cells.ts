import { quoteValue } from '../../schema/quote.js';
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
// Searching every short text for a line end would slow down a clean file.
const SHORT_TEXT = 16;

/** How the engine reads a CSV file, and which of its rows may be something other than plain data. */
export function csvCells(
  { path, bufferSize, dialect, header, rows, headerNames }: CsvFile,
  columns: PlannedColumn[],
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
  const unnamed = cells.filter((cell, at) => !header.names[at] && !planned.includes(cell));
  const isEmptySoFar = (cell: string): boolean =>
    !rows.some((row) => row.position > header.end && row.cells[cells.indexOf(cell)]);
  // Among numbers or dates, a name or padding is odd already.
  const typed = columns.filter(({ type }) => type !== 'string');
  const stopsHeader = typed.some(({ from }) => /[a-z]{2}/i.test(header.names[from] ?? ''));
  const oddIf = [
    planned.map((cell) => `${cell} IS NULL`).join(' AND '),
    // The engine does not tell whether the spaces were inside quotes.
    ...(dialect.trim ? texts.map((cell) => `prefix(${cell}, ' ') OR suffix(${cell}, ' ')`) : []),
    ...unnamed.filter(isEmptySoFar).map((cell) => `${cell} IS NOT NULL`),
    ...(typed.some(({ from }) => from === 0) ? [] : [`(c0 < ' ' AND c0 <> '') OR prefix(c0, '\uFEFF')`]),
    ...(stopsHeader ? [] : cells.slice(0, TELLING_CELLS).map((cell) => isOneOf(cell, [...headerNames.words]))),
    ...(cells.length > 1
      ? texts.map((cell) => maySwallow(cell, dialect.delimiter, cells.length))
      : ["prefix(c0, '```')"]),
  ];
  // With one column the engine takes an empty line for a row.
  return { from: cells.length > 1 ? from : `(SELECT * FROM ${from} WHERE c0 IS NOT NULL)`, oddIf };
}

/** In any case. The length is asked first, because that costs nothing. */
function isOneOf(cell: string, words: string[]): string {
  if (words.length === 0) return 'FALSE';
  const lengths = quoteValue([...new Set(words.map((word) => Buffer.byteLength(word)))]);
  return `CASE WHEN list_contains(${lengths}, strlen(${cell})) THEN list_contains(${quoteValue(words)}, lower(${cell})) END`;
}

/** The cell holds a row's worth of delimiters for each of its line ends. */
function maySwallow(cell: string, delimiter: string, width: number): string {
  const count = (character: string): string => `(len(string_split(${cell}, ${quoteValue(character)})) - 1)`;
  const isLong = `strlen(${cell}) > ${SHORT_TEXT}`;
  return `CASE WHEN ${isLong} AND contains(${cell}, chr(10)) THEN ${count(delimiter)} = ${width - 1} * ${count('\n')} END`;
}
