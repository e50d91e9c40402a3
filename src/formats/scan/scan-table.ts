import { type Engine, getEngine } from '../../frame/engine.js';
import { quoteValue } from '../../schema/quote.js';
import { type LoadedFile, type LoadRequest, ROW_KEY } from '../loaded-file.js';
import type { TextSource } from '../text/decode.js';
import { TOTAL } from '../text/grid.js';
import { describePlan } from '../text/load-table.js';
import { Spool } from '../text/spool.js';
import { type Plan, sameColumns, TableSurvey } from '../text/table-survey.js';
import type { TextRow, TextTable } from '../text/text-table.js';
import { LineIndex } from './line-index.js';
import { hasFractions, respellSql } from './respell-sql.js';
import { scannedRows, scanSql } from './scan-sql.js';
import type { Scannable } from './scannable.js';

const MOST_ODD_ROWS = 2_000_000;
const ODD_SAMPLE_ROWS = 1000;
const MOST_COLUMNS = 500;
const MOST_ATTEMPTS = 3;

interface Scan {
  engine: Engine;
  file: Scannable;
  table: string;
  plan: Plan;
  survey: TableSurvey;
}

/** A small file is read sooner without the engine. */
export function suitsScan({ sample, encoding }: TextSource, { options }: LoadRequest): boolean {
  return !sample.whole && encoding === 'utf-8' && !options.nullValues?.length;
}

/**
 * The fast way to read a large file: the engine parses it once, as its first rows suggest, and checks each value.
 * Only the odd rows are read again, by the code that reads all of a small or messy file, so the two ways agree.
 * Undefined if the file needs that slower way.
 */
export async function scanTable(file: Scannable, request: LoadRequest): Promise<LoadedFile | undefined> {
  const engine = await getEngine();
  const survey = new TableSurvey(file.table, request);
  for await (const rows of file.sample) survey.add(rows);
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const plan = survey.plan();
    const cells = suitsEngine(plan, file.table) ? file.cells(plan.columns) : undefined;
    if (!cells) break;
    const table = engine.uniqueName('file');
    const scan = scanSql(cells, plan.columns, request.declared !== undefined);
    // The engine refuses ragged rows, mixed line ends and stray quotes. The slower way reads them or says what is wrong.
    const parsed = await engine.run(`CREATE TABLE ${table} AS ${scan}`).then(
      () => true,
      () => false,
    );
    const loaded = parsed ? await settleOddRows({ engine, file, table, plan, survey }) : undefined;
    if (loaded?.table !== table) await engine.run(`DROP TABLE IF EXISTS ${table}`);
    if (loaded || sameColumns(plan, survey.plan())) return loaded;
  }
  return undefined;
}

function suitsEngine({ columns, remarks, decimal }: Plan, table: TextTable): boolean {
  // Between semicolons 1.234 may be a thousand and more, until some value shows otherwise.
  const certainMark = decimal ?? (table.delimiter === ';' ? undefined : '.');
  return (
    columns.length > 0 &&
    table.names.length <= MOST_COLUMNS &&
    ![...remarks, ...table.remarks()].some(({ doubt }) => doubt) &&
    columns.every(
      (column) => respellSql('cell', column) && (!hasFractions(column.type) || column.decimal === certainMark),
    )
  );
}

async function settleOddRows(scan: Scan): Promise<LoadedFile | undefined> {
  const { engine, file, table, plan, survey } = scan;
  const { rows, odd, last } = await countRows(scan);
  if (odd > Math.min(MOST_ODD_ROWS, rows / 2)) {
    await surveySomeOddRows(scan);
    return undefined;
  }
  if (await startsWithTotal(scan, last)) return undefined;
  const sql = scannedRows(table, plan.columns, odd > 0);
  if (odd === 0) {
    const positions = (): Promise<LineIndex> => file.reopen((path) => indexLines(file, path));
    return { ...describePlan(plan, file.table), sql, table, key: ROW_KEY, positions };
  }

  const index = new LineIndex();
  const spool = new Spool(engine, file.table, plan.columns);
  for await (const batch of readRows(file, file.path, index, await listOddRows(scan, odd))) {
    survey.add(batch);
    spool.write(batch, (line) => index.keyOf(line));
  }
  const revised = survey.plan();
  if (
    index.rows !== rows ||
    file.needsAllRows?.() ||
    !sameColumns(plan, revised) ||
    !suitsEngine(revised, file.table)
  ) {
    spool.discard();
    return undefined;
  }
  const loaded = {
    ...describePlan(revised, file.table),
    key: ROW_KEY,
    positions: async () => index,
    badRows: spool.badRows,
  };
  if (spool.goodRows === 0) return { ...loaded, sql, table };
  const merged = engine.uniqueName('file');
  await engine.run(`CREATE TABLE ${merged} AS ${sql} UNION ALL ${spool.sql()} ORDER BY ${ROW_KEY}`);
  return { ...loaded, sql: `SELECT * FROM ${merged}`, table: merged };
}

/** They may show a better plan, as when a column is empty only at the top of the file. */
async function surveySomeOddRows(scan: Scan): Promise<void> {
  const { file, survey } = scan;
  const index = new LineIndex();
  const numbers = await listOddRows(scan, ODD_SAMPLE_ROWS);
  for await (const batch of readRows(file, file.path, index, numbers)) {
    survey.add(batch);
    if (index.rows > (numbers.at(-1) ?? 0)) break;
  }
}

async function countRows({ engine, table }: Scan): Promise<{ rows: number; odd: number; last: number }> {
  const [counts] = await engine.rows(`SELECT count(*) AS rows, count(*) FILTER (odd) AS odd FROM ${table}`);
  const [rows, odd] = [Number(counts?.rows), Number(counts?.odd)];
  if (odd === 0) return { rows, odd, last: rows - 1 };
  const [plain] = await engine.rows(`SELECT max(rowid) AS last FROM ${table} WHERE NOT odd`);
  return { rows, odd, last: Number(plain?.last) };
}

async function startsWithTotal({ engine, table, plan }: Scan, row: number): Promise<boolean> {
  const texts = plan.columns.map((_, at) => `CAST(v${at} AS VARCHAR)`).join(', ');
  const isTotal = `regexp_matches(coalesce(${texts}), ${quoteValue(TOTAL.source)}, 'i')`;
  return (await engine.rows(`SELECT 1 FROM ${table} WHERE rowid = ${row} AND ${isTotal}`)).length > 0;
}

async function listOddRows({ engine, table }: Scan, most: number): Promise<number[]> {
  const [numbers = []] = await engine.columns<number>(
    `SELECT CAST(rowid AS DOUBLE) FROM ${table} WHERE odd ORDER BY 1 LIMIT ${most}`,
  );
  return numbers;
}

/** Reads the rows with the given numbers, and puts all rows in the index. */
function readRows(file: Scannable, path: string, index: LineIndex, numbers: number[]): AsyncIterable<TextRow[]> {
  let next = 0;
  return file.read(path, (line) => {
    index.add(line);
    if (numbers[next] !== index.rows - 1) return false;
    next++;
    return true;
  });
}

async function indexLines(file: Scannable, path: string): Promise<LineIndex> {
  const index = new LineIndex();
  for await (const _ of readRows(file, path, index, []));
  return index;
}
