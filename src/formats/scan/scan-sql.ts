import { quoteName } from '../../schema/quote.js';
import { isNullWord, isPlain, plainValue } from '../../schema/text/plain-sql.js';
import { ROW_KEY } from '../loaded-file.js';
import type { PlannedColumn } from '../text/table-survey.js';
import { respellSql } from './respell-sql.js';
import type { Cells } from './scannable.js';

/** One parse of a file into its planned types, as v0, v1 and so on. `odd` marks the rows that need a closer look. */
export function scanSql({ from, oddIf }: Cells, columns: PlannedColumn[], declared: boolean): string {
  const texts = columns.map((column, at) => `${respellSql(`c${column.from}`, column)} AS t${at}`);
  const values = columns.map(({ type }, at) => `${plainValue(`t${at}`, type)} AS v${at}`);
  const checks = [...oddIf, ...columns.flatMap((column, at) => isOdd(`t${at}`, `v${at}`, column, declared) ?? [])];
  const odd = `CASE ${checks.map((check) => `WHEN ${check} THEN TRUE`).join(' ')} ELSE FALSE END`;
  const typed = `SELECT *, ${values.join(', ')} FROM (SELECT *, ${texts.join(', ')} FROM ${from})`;
  return `SELECT ${columns.map((_, at) => `v${at}`).join(', ')}, ${odd} AS odd FROM (${typed})`;
}

/** The rows of a scanned table that were not odd, under their names and keyed by their number from 0. */
export function scannedRows(table: string, columns: PlannedColumn[], anyOdd: boolean): string {
  const named = columns.map(({ name }, at) => `v${at} AS ${quoteName(name)}`);
  return `SELECT ${named.join(', ')}, rowid AS ${ROW_KEY} FROM ${table}${anyOdd ? ' WHERE NOT odd' : ''}`;
}

function isOdd(
  text: string,
  value: string,
  { type, empty, provisional }: PlannedColumn,
  declared: boolean,
): string | undefined {
  const isNull = isNullWord(text);
  if (empty) return `${text} IS NOT NULL`;
  if (type === 'string') return provisional ? `NOT ${isNull}` : undefined;
  const plain = type === 'boolean' && !declared ? `lower(${text}) IN ('true', 'false')` : isPlain(text, value, type);
  return `CASE WHEN ${plain} THEN FALSE ELSE NOT ${isNull} END`;
}
