import { getEngine, makeRoomFor } from '../../frame/engine.js';
import { type LoadedFile, type LoadRequest, ROW_KEY } from '../loaded-file.js';
import { Spool } from './spool.js';
import { type Plan, sameColumns, TableSurvey } from './table-survey.js';
import type { TextRow, TextTable } from './text-table.js';

// A larger spool is parsed once, into a table, and not again by every query.
const SMALL_SPOOL = 256 * 1024;

/**
 * Gives a table's cells their types, judging by every value.
 * Rows are written as the first of them suggest, and written again if later ones showed otherwise.
 */
export async function loadTable(table: TextTable, request: LoadRequest): Promise<LoadedFile> {
  const engine = await getEngine();
  const survey = new TableSurvey(table, request);
  const batches = (): AsyncIterable<TextRow[]> => withNulls(table.batches(), request.options.nullValues);
  let draft: { plan: Plan; spool: Spool } | undefined;
  for await (const rows of batches()) {
    survey.add(rows);
    if (!draft) {
      const plan = survey.plan();
      draft = { plan, spool: new Spool(engine, table, plan.columns) };
    }
    draft.spool.write(rows);
  }
  const plan = survey.plan();
  let spool = draft?.spool;
  if (!draft || !spool || !sameColumns(draft.plan, plan)) {
    spool?.discard();
    spool = new Spool(engine, table, plan.columns);
    for await (const rows of batches()) spool.write(rows);
  }

  const loaded = { ...describePlan(plan, table), key: ROW_KEY, badRows: spool.badRows };
  await makeRoomFor(plan.columns.length);
  if (spool.characters <= SMALL_SPOOL) return { ...loaded, sql: spool.sql() };
  const name = engine.uniqueName('file');
  await engine.run(`CREATE TABLE ${name} AS ${spool.sql()}`);
  spool.removeGoodRows();
  return { ...loaded, sql: `SELECT * FROM ${name}`, table: name };
}

export function describePlan(plan: Plan, table: TextTable): Pick<LoadedFile, 'columns' | 'skipped' | 'remarks'> {
  return {
    columns: plan.columns.map(({ name, type, empty }) => (empty ? { name, type, empty } : { name, type })),
    skipped: plan.skipped,
    remarks: [...table.remarks(), ...plan.remarks],
  };
}

async function* withNulls(batches: AsyncIterable<TextRow[]>, nullValues: string[] = []): AsyncGenerator<TextRow[]> {
  const nulls = new Set(nullValues);
  for await (const rows of batches) {
    for (const row of nulls.size > 0 ? rows : []) {
      row.cells = row.cells.map((cell) =>
        cell !== null && nulls.has(typeof cell === 'string' ? cell : cell.text) ? null : cell,
      );
    }
    if (rows.length > 0) yield rows;
  }
}
