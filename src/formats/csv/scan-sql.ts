import { quoteName, quoteValue } from '../../schema/quote.js';
import type { ColumnType } from '../../schema/spec.js';
import { ROW_KEY } from '../loaded-file.js';
import { NULL_WORDS } from '../text/column-survey.js';
import { isPlain, plainValue } from '../text/plain-sql.js';
import { readCsvSql } from '../text/read-csv-sql.js';
import type { PlannedColumn } from '../text/table-survey.js';
import type { Layout } from './detect-dialect.js';

const BOOLEANS = ['true', 'false', 'TRUE', 'FALSE', 'True', 'False'];

/**
 * One parse of a CSV file into its planned types: v0, v1 and so on.
 * `odd` marks the rows with a value that is not in the standard spelling, and the blank ones.
 */
export function scanSql(
  path: string,
  { dialect, header }: Layout,
  columns: PlannedColumn[],
  declared: boolean,
): string {
  const cells = header.names.map((_, at) => `c${at}`);
  const source = readCsvSql(
    path,
    cells.map(() => 'VARCHAR'),
    {
      header: header.end > 0,
      delim: dialect.delimiter,
      quote: dialect.quote,
      escape: dialect.backslash ? '\\' : dialect.quote,
      allow_quoted_nulls: dialect.quotedEmptyIsNull,
      buffer_size: 8_000_000,
      max_line_size: 2_000_000,
    },
  );
  const planned = new Set(columns.map(({ from }) => `c${from}`));
  const values = columns.map(({ from, type }, at) => `${plainValue(`c${from}`, type)} AS v${at}`);
  const checks = [
    ...columns.map(({ from, type, empty }, at) =>
      empty ? `c${from} IS NOT NULL` : isOdd(`c${from}`, `v${at}`, type, declared),
    ),
    // With no schema, the only columns left out are those that had no name and no value.
    ...cells.filter((cell) => !declared && !planned.has(cell)).map((cell) => `${cell} IS NOT NULL`),
    `coalesce(${[...planned].join(', ')}) IS NULL`,
  ];
  const odd = `CASE ${checks.map((check) => `WHEN ${check} THEN TRUE`).join(' ')} ELSE FALSE END`;
  const kept = columns.map((_, at) => `v${at}`).join(', ');
  return `SELECT ${kept}, ${odd} AS odd FROM (SELECT *, ${values.join(', ')} FROM ${source})`;
}

/** The rows of a scanned table that were not odd, under their names and keyed by their number from 0. */
export function scannedRows(table: string, columns: PlannedColumn[], anyOdd: boolean): string {
  const named = columns.map(({ name }, at) => `v${at} AS ${quoteName(name)}`);
  return `SELECT ${named.join(', ')}, rowid AS ${ROW_KEY} FROM ${table}${anyOdd ? ' WHERE NOT odd' : ''}`;
}

function isOdd(text: string, value: string, type: ColumnType, declared: boolean): string {
  if (type === 'string') return `prefix(${text}, ' ') OR suffix(${text}, ' ')`;
  // A long IN list would become a join, which does not keep the order of rows.
  const among = (words: Iterable<string>): string => `list_contains(${quoteValue([...words])}, ${text})`;
  const plain = type === 'boolean' && !declared ? among(BOOLEANS) : isPlain(text, value, type);
  return `CASE WHEN ${plain} THEN FALSE ELSE NOT ${among(NULL_WORDS)} END`;
}
