import { join } from 'node:path';
import { getEngine, makeRoomFor } from '../../frame/engine.js';
import { refuseReplaced } from '../../postgres/snapshot.js';
import type { Session } from '../../postgres/transaction.js';
import { toSqlType } from '../../schema/column-type.js';
import { quoteName } from '../../schema/quote.js';
import type { ColumnSpec } from '../../schema/spec.js';
import { PermanentError } from '../../support/errors.js';
import { type LoadedFile, ROW_KEY } from '../loaded-file.js';
import { matchNames } from '../match-names.js';
import { parquetScan } from '../parquet.js';
import { copyRows } from './copy-rows.js';
import { cursorFilter } from './cursor-filter.js';
import { describeQuery, type ResultColumn } from './describe-query.js';
import { fitNumeric } from './fit-numeric.js';
import { asText, asTexts, planTransfer, type Transfer } from './plan-transfer.js';

export interface QueryRequest {
  /** With these, only the columns that they name are fetched, and the cursor's. */
  declared?: ColumnSpec[] | undefined;
  cursor?: string | undefined;
  /** The least value of the cursor that is wanted. */
  from?: string | undefined;
  /** The columns that earlier runs found to be text. */
  textColumns?: string[] | undefined;
}

function answering(names: string[], columns: ResultColumn[]): ResultColumn[][] {
  const own = columns.map(({ name }) => name);
  return matchNames(names, own).map((places) => places.flatMap((at) => columns[at] ?? []));
}

function plan(columns: ResultColumn[], cursor: ResultColumn | undefined, request: QueryRequest): Transfer[] {
  const { declared = [], textColumns = [] } = request;
  const names = declared.map(({ name }) => name);
  const types = new Map(
    answering(names, columns).flatMap((matches, at) => matches.map((column) => [column, declared[at]?.type] as const)),
  );
  const wanted = types.size > 0 ? columns.filter((column) => types.has(column) || column === cursor) : columns;
  return wanted.map((column) => {
    const type = types.get(column);
    if (column === cursor) return planTransfer(column);
    // A decimal cannot give back the zeros that a number was written with.
    const isText = type === 'string' || textColumns.includes(column.name);
    if (isText && column.base === 'numeric' && !column.isArray) return asText(column);
    if (!type || !column.base?.startsWith('json')) return planTransfer(column);
    // A schema has no type for JSON, and reads its text as whatever it declares.
    const text = asTexts(column, Number(column.isArray));
    return type === 'string' || column.isArray ? text : { ...text, select: `nullif(${text.select}, 'null')` };
  });
}

/** The next best way for a column that has met a value which its type cannot hold. */
function replan({ column, depth }: Transfer, dimensions: Set<number>): Transfer {
  const [found = depth, other] = dimensions;
  if (!other && found !== depth) return planTransfer(column, found);
  // As JSON, a schema can still read the arrays that have its depth.
  const text = other ? { ...asText(column), select: `to_json(${column.alias})::text` } : asTexts(column, depth);
  return { ...text, isMisfit: true };
}

/** Only the values tell an array's depth, or that a numeric is NaN. The query then runs again, in the same snapshot. */
async function spool(session: Session, transfers: Transfer[], rest: string, path: string): Promise<Transfer[]> {
  const misfits = await copyRows(session, transfers, rest, path);
  if (misfits.size === 0) return transfers;
  const replanned = transfers.map((each) => {
    const dimensions = misfits.get(each);
    return dimensions ? replan(each, dimensions) : each;
  });
  return spool(session, replanned, rest, path);
}

async function withNumbers(rows: string, transfers: Transfer[]): Promise<Transfer[]> {
  const typed: Transfer[] = [];
  for (const each of transfers)
    typed.push(each.numeric ? ((await fitNumeric(rows, each)) ?? { ...each, isMisfit: true }) : each);
  return typed;
}

function valueSql({ column, via, type }: Transfer): string {
  const staged = `staged.${column.alias}`;
  return `CAST(${via ? `CAST(${staged} AS ${toSqlType(via)})` : staged} AS ${toSqlType(type)}) AS ${quoteName(column.name)}`;
}

function misfitOf({ isArray, base }: ResultColumn): string {
  const value = base?.startsWith('timestamp') ? 'a time after the year 294,000' : 'NaN, infinity or over 38 digits';
  if (!isArray) return value;
  return `arrays of different depths${/^(timestamp|numeric)/.test(base ?? '') ? `, or ${value}` : ''}`;
}

/** A query's rows with their exact types, copied to a scratch file. A row's position is its number. */
export async function readPostgres(session: Session, query: string, request: QueryRequest): Promise<LoadedFile> {
  const { from, columns } = await describeQuery(session, query);
  await refuseReplaced(session);
  const [cursor] = answering(request.cursor === undefined ? [] : [request.cursor], columns).flat();
  const planned = plan(columns, cursor, request);
  await makeRoomFor(planned.length);
  const where =
    cursor && request.from !== undefined ? ` where ${cursorFilter(planTransfer(cursor), request.from)}` : '';
  const engine = await getEngine();
  const path = join(engine.scratch, `${engine.uniqueName('postgres')}.parquet`);
  const spooled = await spool(session, planned, `from ${from}${where}`, path);
  // A function opens its tables only as it runs.
  await refuseReplaced(session);

  const rows = `${parquetScan([path])} AS staged`;
  const transfers = await withNumbers(rows, spooled);
  const misfits = transfers.filter(({ isMisfit }) => isMisfit).map(({ column }) => column);
  if (cursor && misfits.includes(cursor))
    throw new PermanentError(
      `the cursor "${cursor.name}" holds ${misfitOf(cursor)}. Leave such rows out in the query.`,
    );
  const remarks = misfits.map((column) => ({
    text: `column "${column.name}" holds ${misfitOf(column)}, so it is read as text.`,
  }));
  return {
    sql: `SELECT ${transfers.map(valueSql).join(', ')}, staged.file_row_number + 1 AS ${ROW_KEY} FROM ${rows}`,
    key: ROW_KEY,
    columns: transfers.map(({ column: { name }, type }) => ({ name, type })),
    skipped: columns.filter((column) => !planned.some((each) => each.column === column)).map(({ name }) => name),
    remarks: request.declared ? [] : remarks,
  };
}
