import { type Kysely, sql } from 'kysely';
import type { Db } from './store.js';

type Row = Record<string, unknown>;
type AnyDb = Kysely<Record<string, Row>>;

/** Each database keeps its own: they describe it, not the jobs. */
const NOT_COPIED = ['migrations', 'workers'];
const ROWS_AT_ONCE = 250;

/** The tables of an SQLite state that a copy takes, each after those that it refers to. */
export async function tablesOf(sqlite: Db): Promise<string[]> {
  const { rows } = await sql<{ name: string }>`
    select name from sqlite_schema where type = 'table' and name not glob 'sqlite_*' order by rowid`.execute(sqlite);
  return rows.map(({ name }) => name).filter((name) => !NOT_COPIED.includes(name));
}

/** The first table of a PostgreSQL state that has rows, if any has. */
export async function filledTable(postgres: Db): Promise<string | undefined> {
  const { rows } = await sql<{ name: string }>`
    select tablename as name from pg_tables where schemaname = current_schema() order by 1`.execute(postgres);
  for (const { name } of rows.filter(({ name }) => !NOT_COPIED.includes(name))) {
    if ((await sql`select from ${sql.id(name)} limit 1`.execute(postgres)).rows.length > 0) return name;
  }
  return undefined;
}

/** Copies every table into an empty state of the same version. Gives the rows copied, by table. */
export async function copyToPostgres(sqlite: Db, postgres: Db): Promise<Map<string, number>> {
  const copied = new Map<string, number>();
  for (const table of await tablesOf(sqlite)) copied.set(table, await insert(postgres, table, byRowid(sqlite, table)));
  return copied;
}

/** The same the other way. `postgres` must be a transaction. */
export async function copyToSqlite(postgres: Db, sqlite: Db): Promise<void> {
  for (const table of await tablesOf(sqlite)) await insert(sqlite, table, byCursor(postgres, table));
}

async function insert(db: Db, table: string, pages: AsyncIterable<Row[]>): Promise<number> {
  let count = 0;
  for await (const rows of pages) {
    await (db as unknown as AnyDb).insertInto(table).values(rows).execute();
    count += rows.length;
  }
  return count;
}

async function* byRowid(sqlite: Db, table: string): AsyncGenerator<Row[]> {
  const all = (sqlite as unknown as AnyDb).selectFrom(table).selectAll();
  const page = all.select('rowid as copied_rowid').orderBy('rowid').limit(ROWS_AT_ONCE);
  for (let rows = await page.execute(); rows.length > 0; ) {
    yield rows.map(({ copied_rowid, ...row }) => row);
    rows = await page.where('rowid', '>', rows.at(-1)?.copied_rowid).execute();
  }
}

async function* byCursor(postgres: Db, table: string): AsyncGenerator<Row[]> {
  await sql`declare copied no scroll cursor for select * from ${sql.id(table)}`.execute(postgres);
  for (;;) {
    const { rows } = await sql<Row>`fetch ${sql.lit(ROWS_AT_ONCE)} from copied`.execute(postgres);
    if (rows.length === 0) break;
    yield rows;
  }
  await sql`close copied`.execute(postgres);
}
