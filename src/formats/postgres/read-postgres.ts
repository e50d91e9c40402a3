import { getEngine, makeRoomFor } from '../../frame/engine.js';
import { refuseReplaced } from '../../postgres/snapshot.js';
import type { Session } from '../../postgres/transaction.js';
import { toSqlType } from '../../schema/column-type.js';
import { quoteName } from '../../schema/quote.js';
import type { ColumnSpec } from '../../schema/spec.js';
import { PermanentError } from '../../support/errors.js';
import { type LoadedFile, ROW_KEY } from '../loaded-file.js';
import { matchNames } from '../match-names.js';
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

/** An engine's table with a column for each transfer, and the transfers that had to settle for text. */
interface Staged {
  table: string;
  transfers: Transfer[];
  asText: ResultColumn[];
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
    // A schema has no type for JSON, and reads its text as whatever it declares.
    return type && column.base?.startsWith('json') ? asTexts(column, Number(column.isArray)) : planTransfer(column);
  });
}

/** The next best way for a column that has met a value which its type cannot hold. */
function replan({ column, depth }: Transfer, dimensions: Set<number>): Transfer {
  const [found = depth, other] = dimensions;
  if (other) return asText(column);
  return found === depth ? asTexts(column, depth) : planTransfer(column, found);
}

/** Only the values tell an array's depth, or that a numeric is NaN. The query then runs again, in the same snapshot. */
async function stage(session: Session, planned: Transfer[], rest: string): Promise<Staged> {
  const engine = await getEngine();
  for (let transfers = planned; ; ) {
    const { table, misfits } = await copyRows(session, transfers, rest);
    if (misfits.size === 0) {
      const isText = ({ type }: Transfer, at: number): boolean => /string/.test(type) && type !== planned[at]?.type;
      return { table, transfers, asText: transfers.filter(isText).map(({ column }) => column) };
    }
    await engine.run(`DROP TABLE ${table}`);
    transfers = transfers.map((each) => {
      const dimensions = misfits.get(each);
      return dimensions ? replan(each, dimensions) : each;
    });
  }
}

/** Gives a type to the numbers that came as text, and casts them once, since every step of a run scans the rows. */
async function withNumbers(staged: Staged): Promise<Staged> {
  if (!staged.transfers.some(({ numeric }) => numeric)) return staged;
  const engine = await getEngine();
  const typed: Staged = { table: engine.uniqueName('postgres'), transfers: [], asText: [...staged.asText] };
  for (const transfer of staged.transfers) {
    const type = transfer.numeric ? await fitNumeric(staged.table, transfer) : transfer.type;
    if (!type) typed.asText.push(transfer.column);
    typed.transfers.push({ ...transfer, type: type ?? transfer.type });
  }
  const values = typed.transfers.map(
    ({ column: { alias }, type }) => `CAST(${alias} AS ${toSqlType(type)}) AS ${alias}`,
  );
  await engine.run(`CREATE TABLE ${typed.table} AS SELECT ${values.join(', ')} FROM ${staged.table}`);
  await engine.run(`DROP TABLE ${staged.table}`);
  return typed;
}

function misfitOf({ isArray, base }: ResultColumn): string {
  const value = base?.startsWith('timestamp') ? 'a time after the year 294,000' : 'NaN, infinity or over 38 digits';
  if (!isArray) return value;
  return `arrays of different depths${/^(timestamp|numeric)/.test(base ?? '') ? `, or ${value}` : ''}`;
}

/** A query's rows with their exact types, copied into the engine. A row's position is its number. */
export async function readPostgres(session: Session, query: string, request: QueryRequest): Promise<LoadedFile> {
  const { from, columns } = await describeQuery(session, query);
  await refuseReplaced(session);
  const [cursor] = answering(request.cursor === undefined ? [] : [request.cursor], columns).flat();
  const planned = plan(columns, cursor, request);
  await makeRoomFor(planned.length);
  const where =
    cursor && request.from !== undefined ? ` where ${cursorFilter(planTransfer(cursor), request.from)}` : '';
  const copied = await stage(session, planned, `from ${from}${where}`);
  // A function opens its tables only as it runs.
  await refuseReplaced(session);

  const { table, transfers, asText } = await withNumbers(copied);
  if (cursor && asText.includes(cursor))
    throw new PermanentError(
      `the cursor "${cursor.name}" holds ${misfitOf(cursor)}. Leave such rows out in the query.`,
    );
  const values = transfers.map(
    ({ column, type }) => `CAST(staged.${column.alias} AS ${toSqlType(type)}) AS ${quoteName(column.name)}`,
  );
  const remarks = asText.map((column) => ({
    text: `column "${column.name}" holds ${misfitOf(column)}, so it is read as text.`,
  }));
  return {
    sql: `SELECT ${values.join(', ')}, staged.rowid + 1 AS ${ROW_KEY} FROM ${table} AS staged`,
    key: ROW_KEY,
    table,
    columns: transfers.map(({ column: { name }, type }) => ({ name, type })),
    skipped: columns.filter((column) => !planned.some((each) => each.column === column)).map(({ name }) => name),
    remarks: request.declared ? [] : remarks,
  };
}
