import { type Kysely, sql } from 'kysely';
import { TidemarkError } from '../support/errors.js';
import type { Db } from './store.js';

type AnyDb = Kysely<Record<string, Record<string, unknown>>>;

/** Each database keeps its own: they describe it, not the jobs. */
const NOT_COPIED = ['migrations', 'workers'];
const ROWS_AT_ONCE = 500;

/** Copies every table of an SQLite state into an empty state of the same version. Gives the rows copied, by table. */
export async function copyState(sqlite: Db, target: Db): Promise<Map<string, number>> {
  const [from, to] = [sqlite, target] as unknown as [AnyDb, AnyDb];
  const tables = await tablesOf(from);
  for (const table of tables) await requireEmpty(to, table);
  const copied = new Map<string, number>();
  for (const table of tables) copied.set(table, await copyTable(from, to, table));
  return copied;
}

/** In the order of their creation, so that a table comes after those that it refers to. */
async function tablesOf(sqlite: AnyDb): Promise<string[]> {
  const { rows } = await sql<{ name: string }>`
    select name from sqlite_schema where type = 'table' and name not glob 'sqlite_*' order by rowid`.execute(sqlite);
  return rows.map(({ name }) => name).filter((name) => !NOT_COPIED.includes(name));
}

async function requireEmpty(db: AnyDb, table: string): Promise<void> {
  if (!(await db.selectFrom(table).selectAll().limit(1).executeTakeFirst())) return;
  throw new TidemarkError(
    `The PostgreSQL database already holds a state (its table "${table}" has rows), so nothing was copied. ` +
      'Use an empty database, or discard that state with: DROP SCHEMA tidemark CASCADE',
  );
}

async function copyTable(from: AnyDb, to: AnyDb, table: string): Promise<number> {
  const page = from.selectFrom(table).selectAll().select('rowid as copied_rowid').orderBy('rowid').limit(ROWS_AT_ONCE);
  let copied = 0;
  let rows = await page.execute();
  while (rows.length > 0) {
    await to
      .insertInto(table)
      .values(rows.map(({ copied_rowid, ...row }) => row))
      .execute();
    copied += rows.length;
    rows = await page.where('rowid', '>', rows.at(-1)?.copied_rowid).execute();
  }
  return copied;
}
