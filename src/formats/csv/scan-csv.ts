import { type Engine, getEngine } from '../../frame/engine.js';
import { isNumeric, kindOf } from '../../schema/column-type.js';
import { quoteValue } from '../../schema/quote.js';
import { type LoadedFile, type LoadRequest, ROW_KEY } from '../loaded-file.js';
import { decode, type TextFile } from '../text/decode.js';
import { type Grid, TOTAL } from '../text/grid.js';
import { describePlan } from '../text/load-table.js';
import { Spool } from '../text/spool.js';
import { type Plan, sameColumns, TableSurvey } from '../text/table-survey.js';
import type { TextRow, TextTable } from '../text/text-table.js';
import type { Layout } from './detect-dialect.js';
import { LineIndex } from './line-index.js';
import { scannedRows, scanSql } from './scan-sql.js';
import { Tokenizer, tokenize } from './tokenizer.js';

const MOST_ODD_ROWS = 2_000_000;
const MOST_COLUMNS = 1000;
const MOST_ATTEMPTS = 3;

export interface CsvFile {
  text: TextFile;
  layout: Layout;
  grid: Grid;
  table: TextTable;
  /** Gets the file again, after a downloaded or unpacked copy is gone. */
  reopen<T>(use: (path: string) => Promise<T>): Promise<T>;
}

/**
 * The fast way to read a large CSV file: the engine parses it once, as its first rows suggest, and checks each value.
 * Only the odd rows are read again here, by the code that reads all of a small or messy file, so both ways agree.
 * Undefined if the file needs that slower way.
 */
export async function scanCsv(csv: CsvFile, request: LoadRequest): Promise<LoadedFile | undefined> {
  const { skipRows, skipFooter, nullValues } = request.options;
  const { header, rows } = csv.layout;
  if (csv.text.encoding !== 'utf-8' || header.end > 1 || header.names.length > MOST_COLUMNS) return undefined;
  if (skipRows || skipFooter || nullValues?.length) return undefined;

  const engine = await getEngine();
  const survey = new TableSurvey(csv.table, request);
  for await (const sample of csv.grid.dataRows([rows])) survey.add(sample);
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const plan = survey.plan();
    if (!suitsEngine(plan, csv)) break;
    const table = engine.uniqueName('file');
    const scan = scanSql(csv.text.path, csv.layout, plan.columns, request.declared !== undefined);
    // The engine refuses ragged rows, mixed line ends and stray quotes. The slower way reads them or says what is wrong.
    const parsed = await engine.run(`CREATE TABLE ${table} AS ${scan}`).then(
      () => true,
      () => false,
    );
    const loaded = parsed ? await settleOddRows({ engine, csv, table, plan, survey }) : undefined;
    if (loaded?.table !== table) await engine.run(`DROP TABLE IF EXISTS ${table}`);
    if (loaded || sameColumns(plan, survey.plan())) return loaded;
  }
  return undefined;
}

function suitsEngine({ columns, remarks, decimal }: Plan, { layout, table }: CsvFile): boolean {
  // Between semicolons 1.234 may be a thousand and more, until some value shows otherwise.
  const pointIsCertain = decimal === '.' || (decimal === undefined && layout.dialect.delimiter !== ';');
  return (
    columns.length > 0 &&
    ![...remarks, ...table.remarks()].some(({ doubt }) => doubt) &&
    columns.every((column) => !column.format && !column.order && !column.currency && column.decimal !== ',') &&
    (pointIsCertain || columns.every(({ type }) => !isNumeric(type) || kindOf(type) === 'integer'))
  );
}

interface Scan {
  engine: Engine;
  csv: CsvFile;
  table: string;
  plan: Plan;
  survey: TableSurvey;
}

async function settleOddRows(scan: Scan): Promise<LoadedFile | undefined> {
  const { engine, csv, table, plan, survey } = scan;
  const { rows, odd, last } = await countRows(scan);
  if (odd > Math.min(MOST_ODD_ROWS, rows / 2) || (await startsWithTotal(scan, last))) return undefined;
  const sql = scannedRows(table, plan.columns, odd > 0);
  if (odd === 0) {
    const positions = (): Promise<(key: number) => number> => csv.reopen((path) => indexLines(csv, path));
    return { ...describePlan(plan, csv.table), sql, table, key: ROW_KEY, positions };
  }

  const index = new LineIndex();
  const spool = new Spool(engine, csv.table, plan.columns);
  const oddRows = readRows(csv, csv.text.path, index, await listOddRows(scan));
  for await (const batch of csv.grid.dataRows(oddRows)) {
    survey.add(batch);
    spool.write(batch, (line) => index.rowOf(line));
  }
  const revised = survey.plan();
  if (index.rows !== rows || !sameColumns(plan, revised) || !suitsEngine(revised, csv)) {
    spool.discard();
    return undefined;
  }
  const positions = async (): Promise<(key: number) => number> => (key) => index.lineOf(key);
  const loaded = { ...describePlan(revised, csv.table), key: ROW_KEY, positions, badRows: spool.badRows };
  if (spool.goodRows === 0) return { ...loaded, sql, table };
  const merged = engine.uniqueName('file');
  await engine.run(`CREATE TABLE ${merged} AS ${sql} UNION ALL ${spool.sql()} ORDER BY ${ROW_KEY}`);
  return { ...loaded, sql: `SELECT * FROM ${merged}`, table: merged };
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

async function listOddRows({ engine, table }: Scan): Promise<number[]> {
  const result = await engine.connection.runAndReadAll(
    `SELECT CAST(rowid AS DOUBLE) FROM ${table} WHERE odd ORDER BY 1`,
  );
  return (result.getColumns()[0] ?? []) as number[];
}

/** Reads the rows with the given numbers, and puts all rows in the index. */
function readRows({ layout }: CsvFile, path: string, index: LineIndex, numbers: number[]): AsyncGenerator<TextRow[]> {
  let next = 0;
  const wanted = (line: number): boolean => {
    if (line <= layout.header.end) return false;
    index.add(line);
    if (numbers[next] !== index.rows - 1) return false;
    next++;
    return true;
  };
  return tokenize(decode({ path, encoding: 'utf-8' }), new Tokenizer(layout.dialect, wanted));
}

async function indexLines(csv: CsvFile, path: string): Promise<(key: number) => number> {
  const index = new LineIndex();
  for await (const _ of readRows(csv, path, index, []));
  return (key) => index.lineOf(key);
}
