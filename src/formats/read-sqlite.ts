import { basename, join } from 'node:path';
import type { DuckDBAppender } from '@duckdb/node-api';
import Database from 'better-sqlite3';
import { getEngine } from '../frame/engine.js';
import type { Relation } from '../frame/relation.js';
import { toSqlType } from '../schema/column-type.js';
import { quoteName } from '../schema/quote.js';
import type { ColumnType } from '../schema/spec.js';
import type { Downloads } from '../storage/downloads.js';
import { storageFor } from '../storage/storage.js';
import { messageOf, TidemarkError } from '../support/errors.js';
import { distinctNames } from './distinct-names.js';

/** A list for `?` placeholders, or an object for named ones such as `:region`. */
type SqliteParams = readonly unknown[] | Record<string, unknown>;

type Cell = bigint | number | string | Buffer | null;

/** SQLite types values, not columns, so a column's type is settled by all that it held. */
type Seen = Set<'integer' | 'long integer' | 'real' | 'text' | 'blob'>;

const EXACT_IN_DOUBLE = 2n ** 53n;

/** The result of a query, copied into the engine. The database is opened read-only. */
export async function readSqlite(
  location: string,
  query: string,
  params: SqliteParams = [],
  downloads?: Downloads,
): Promise<Relation> {
  const [engine, storage] = await Promise.all([getEngine(), storageFor(location)]);
  const file = await storage.stat(location);
  if (!file) throw new TidemarkError(`${location}: there is no such database.`);
  const read = async (path: string): Promise<Relation> => {
    const database = new Database(path, { readonly: true, fileMustExist: true });
    try {
      return await copyResult(database.prepare(query), params);
    } finally {
      database.close();
    }
  };
  const copy = await downloads?.pathOf(file, engine.scratch);
  try {
    return await (copy ? read(copy) : storage.withLocalCopy(location, read, engine.scratch));
  } catch (error) {
    throw new TidemarkError(`${location}: the query failed: ${messageOf(error)}`, { cause: error });
  }
}

/** Copies a database into a folder. `name` is only for messages. */
export async function copySqlite(location: string, name: string, folder: string): Promise<void> {
  const storage = await storageFor(location);
  if (!(await storage.stat(location))) throw new TidemarkError(`there is no database ${name}.`);
  await storage.withLocalCopy(location, async (path) => {
    const database = new Database(path, { readonly: true });
    try {
      // A copy of the file alone would miss what is still in its write-ahead log.
      database.prepare('VACUUM INTO ?').run(join(folder, basename(path)));
    } finally {
      database.close();
    }
  });
}

async function copyResult(statement: Database.Statement, params: SqliteParams): Promise<Relation> {
  if (!statement.reader || !statement.readonly) throw new Error('it is no SELECT. An input can only read.');
  const engine = await getEngine();
  const declared = statement.columns();
  const table = engine.uniqueName('sqlite');
  await engine.run(`CREATE TABLE ${table} (${declared.map((_, at) => `c${at} VARCHAR`).join(', ')})`);

  const seen = declared.map((): Seen => new Set());
  const appender = await engine.connection.createAppender(table);
  try {
    for (const row of statement.raw().safeIntegers().iterate(bindable(params)) as Iterable<Cell[]>) {
      for (const [at, kinds] of seen.entries()) append(appender, row[at] ?? null, kinds);
      appender.endRow();
    }
  } finally {
    appender.closeSync();
  }

  const columns = distinctNames(declared.map(({ name }) => name)).map((name, at) => ({
    name,
    type: typeOf(name, seen[at] ?? new Set(), declared[at]?.type ?? ''),
  }));
  const list = columns.map(({ name, type }, at) => {
    const value = type === 'binary' ? `from_hex(c${at})` : `CAST(c${at} AS ${toSqlType(type)})`;
    return `${value} AS ${quoteName(name)}`;
  });
  return { sql: `SELECT ${list.join(', ')} FROM ${table}`, columns };
}

function append(appender: DuckDBAppender, cell: Cell, seen: Seen): void {
  if (cell === null) {
    appender.appendNull();
    return;
  }
  if (typeof cell === 'bigint')
    seen.add(cell > EXACT_IN_DOUBLE || cell < -EXACT_IN_DOUBLE ? 'long integer' : 'integer');
  else if (typeof cell === 'object') seen.add('blob');
  else seen.add(typeof cell === 'number' ? 'real' : 'text');
  appender.appendVarchar(typeof cell === 'object' ? cell.toString('hex') : String(cell));
}

function typeOf(name: string, seen: Seen, declared: string): ColumnType {
  if (seen.has('blob') && seen.size > 1) throw new Error(`column "${name}" mixes blobs with other values. CAST it.`);
  if (seen.has('blob')) return 'binary';
  if (seen.has('text') || (seen.has('real') && seen.has('long integer'))) return 'string';
  if (seen.size > 0) return seen.has('real') ? 'float64' : 'int64';
  if (/INT/i.test(declared)) return 'int64';
  if (/REAL|FLOA|DOUB/i.test(declared)) return 'float64';
  return /BLOB/i.test(declared) ? 'binary' : 'string';
}

function bindable(params: SqliteParams): SqliteParams {
  if (Array.isArray(params)) return params.map(toCell);
  return Object.fromEntries(Object.entries(params).map(([name, value]) => [name, toCell(value)]));
}

function toCell(value: unknown): unknown {
  // The driver binds every number as a real, and 5.0 does not equal the text '5'.
  if (typeof value === 'boolean' || Number.isSafeInteger(value)) return BigInt(value as boolean | number);
  if (value instanceof Date) return value.toISOString().replace('.000Z', 'Z');
  return Array.isArray(value) ? JSON.stringify(value) : value;
}
