import { mkdir, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { DuckDBValue } from '@duckdb/node-api';
import Database from 'better-sqlite3';
import { duckdb } from '../../frame/duckdb.js';
import { getEngine } from '../../frame/engine.js';
import type { Relation } from '../../frame/relation.js';
import { kindOf } from '../../schema/column-type.js';
import { quoteName } from '../../schema/quote.js';
import type { Column } from '../../schema/spec.js';
import { isRemote } from '../../storage/location.js';
import { storageFor } from '../../storage/storage.js';
import { codeOf, TidemarkError } from '../../support/errors.js';
import { castColumns } from '../cast-columns.js';
import type { ExportWriter } from './export-writer.js';
import { streamChunks } from './stream-chunks.js';
import { textOf } from './text-sql.js';

const LOCK_WAIT_MS = 60_000;
const DIGITS_IN_DOUBLE = 15;

/** Replaces one table in one transaction. The rows are staged first, so that the database is locked only to copy them. */
export async function writeSqlite(
  relation: Relation,
  location: string,
  table: string,
  writer: ExportWriter,
): Promise<void> {
  const engine = await getEngine();
  const staged = join(engine.scratch, engine.uniqueName('rows'));
  const definition = relation.columns.map((column) => `${quoteName(column.name)} ${stored(column).type}`.trim());
  const create = `CREATE TABLE ${quoteName(table)} (${definition.join(', ')})`;
  try {
    await stage(relation, staged, definition);
    await editDatabase(location, writer, (path) => replaceTable(path, table, create, staged));
  } catch (error) {
    if (!(error instanceof Database.SqliteError)) throw error;
    const advice = 'Check that it is a SQLite database that can be written, and that nobody holds a lock on it.';
    throw new TidemarkError(`export "${location}": ${error.message}. ${advice}`, { cause: error });
  } finally {
    await rm(staged, { force: true });
  }
}

/** A column's SQLite type, and the SQL of its values. What a SQLite number would round is kept as text. */
function stored({ name, type }: Column): { type: string; sql: string } {
  const value = quoteName(name);
  const kind = kindOf(type);
  const digits = Number(type.match(/^decimal\((\d+)/)?.[1]);
  if (type === 'binary') return { type: 'BLOB', sql: value };
  if (kind === 'float' || digits <= DIGITS_IN_DOUBLE) return { type: 'REAL', sql: `CAST(${value} AS DOUBLE)` };
  // These columns have no type, so that each value can be an integer if it fits.
  if (['uint64', 'int128', 'uint128'].includes(type)) return { type: '', sql: value };
  if (kind === 'integer' || kind === 'boolean') return { type: 'INTEGER', sql: `CAST(${value} AS BIGINT)` };
  return { type: 'TEXT', sql: textOf(value, type) };
}

function toCell(value: DuckDBValue): unknown {
  if (value instanceof duckdb.DuckDBBlobValue) return value.bytes;
  return typeof value === 'bigint' && BigInt.asIntN(64, value) !== value ? String(value) : value;
}

async function stage(relation: Relation, path: string, definition: string[]): Promise<void> {
  const values = relation.columns.map((column) => stored(column).sql);
  const database = new Database(path);
  try {
    database.exec(`PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; CREATE TABLE rows (${definition.join(', ')})`);
    const insert = database.prepare(`INSERT INTO rows VALUES (${values.map(() => '?').join(', ')})`);
    database.exec('BEGIN');
    for await (const chunk of streamChunks(`SELECT ${values.join(', ')} FROM (${castColumns(relation).sql})`)) {
      chunk.visitRows((row) => insert.run(row.map(toCell)));
    }
    database.exec('COMMIT');
  } finally {
    database.close();
  }
}

/** A local database is changed where it is: a rename would part it from its journal and its open readers. */
async function editDatabase(location: string, writer: ExportWriter, edit: (path: string) => void): Promise<void> {
  if (!isRemote(location)) {
    await mkdir(dirname(location), { recursive: true });
    await writer.beforeChange();
    return edit(location);
  }
  const [engine, storage] = await Promise.all([getEngine(), storageFor(location)]);
  const editAndPut = (path: string): Promise<void> => {
    edit(path);
    return writer.put(path, location);
  };
  if (await storage.stat(location)) await storage.withLocalCopy(location, editAndPut, engine.scratch);
  else await editAndPut(join(engine.scratch, engine.uniqueName('database')));
}

function replaceTable(path: string, table: string, create: string, staged: string): void {
  const database = new Database(path, { timeout: LOCK_WAIT_MS });
  try {
    // Emptying the table must not cascade into the user's own tables.
    database.pragma('foreign_keys = OFF');
    database.prepare('ATTACH ? AS staged').run(staged);
    const name = `main.${quoteName(table)}`;
    const replace = database.transaction(() => {
      const current = database.prepare('SELECT sql FROM main.sqlite_schema WHERE name = ?').pluck().get(table);
      // A table that keeps its columns keeps the indexes that its readers gave it.
      database.exec(current === create ? `DELETE FROM ${name}` : `DROP TABLE IF EXISTS ${name}; ${create}`);
      database.exec(`INSERT INTO ${name} SELECT * FROM staged.rows`);
    });
    replace.immediate();
  } finally {
    database.close();
  }
}

/** False only if the local database certainly lacks the table: one that is locked is not waited for. */
export function mayHaveTable(path: string, table: string): boolean {
  const database = new Database(path, { fileMustExist: true, timeout: 0 });
  try {
    return database.prepare('SELECT 1 FROM sqlite_schema WHERE name = ? COLLATE NOCASE').get(table) !== undefined;
  } catch (error) {
    return codeOf(error) === 'SQLITE_BUSY';
  } finally {
    database.close();
  }
}
