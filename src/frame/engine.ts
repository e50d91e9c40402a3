import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { fromSqlType } from '../schema/column-type.js';
import type { Column } from '../schema/spec.js';
import { engineError } from './engine-error.js';

export interface Engine {
  connection: DuckDBConnection;
  /** A folder of this process's own, removed at exit. */
  scratch: string;
  run(sql: string): Promise<void>;
  /** For small results. 64-bit integers are bigints, timestamps are `Date`s, dates and decimals are text. */
  rows<Row = Record<string, unknown>>(sql: string): Promise<Row[]>;
  /** The same, a column at a time and several times faster, for results of only text and doubles. */
  columns<Value>(sql: string): Promise<Value[][]>;
  describe(select: string): Promise<Column[]>;
  /** A name that no table, function or scratch file has yet. It needs no quoting. */
  uniqueName(prefix: string): string;
}

export interface EngineSettings {
  /** Where the engine makes its folder. It has no effect once the engine has started. */
  scratch?: string;
  /** For the whole process. */
  memoryLimitMb?: number;
}

const DEFAULT_MEMORY_LIMIT_MB = 512;
// Node.js, the engine's code and the buffers that it does not count, Parquet's above all, take the rest.
const ENGINE_SHARE = 0.4;
// With much less, large joins, sorts and windows fail where they should spill.
const MB_PER_THREAD = 100;
// Every column has buffers of its own in every step of a query, and those cannot spill.
const MB_PER_COLUMN = 2;

const FIXED_SETTINGS = {
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
  allow_community_extensions: 'false',
  // Freed memory goes back to the system soon, where it would count against the process's limit.
  allocator_flush_threshold: '16MB',
  allocator_bulk_deallocation_flush_threshold: '16MB',
  // The system caches files already.
  enable_external_file_cache: 'false',
  // It turns "the first row of each key" into an aggregate that cannot spill.
  disabled_optimizers: 'top_n_window_elimination',
};

let settings: EngineSettings = {};
let mostColumns = 0;
let engine: Promise<Engine> | undefined;

export function configureEngine(changes: EngineSettings): void {
  settings = { ...settings, ...changes };
  engine = engine?.then(async (started) => {
    for (const [name, value] of Object.entries(limits())) await started.run(`SET ${name} = '${value}'`);
    return started;
  });
}

/** Raises the default memory limit for a very wide table. A limit that the job has set stays. */
export async function makeRoomFor(columns: number): Promise<void> {
  if (columns <= mostColumns || columns * MB_PER_COLUMN <= DEFAULT_MEMORY_LIMIT_MB) return;
  mostColumns = columns;
  configureEngine({});
  await engine;
}

/** The process's one engine, loaded and started on first use. */
export function getEngine(): Promise<Engine> {
  engine ??= startEngine();
  return engine;
}

function limits(): Record<string, string> {
  const share = (megabytes: number): number => Math.floor(megabytes * ENGINE_SHARE);
  const usual = settings.memoryLimitMb ?? DEFAULT_MEMORY_LIMIT_MB;
  const threads = Math.max(1, Math.min(availableParallelism(), Math.floor(share(usual) / MB_PER_THREAD)));
  const megabytes = settings.memoryLimitMb ?? Math.max(usual, mostColumns * MB_PER_COLUMN);
  return { memory_limit: `${share(megabytes)}MiB`, threads: String(threads) };
}

function makeScratch(): string {
  const parent = settings.scratch ?? tmpdir();
  mkdirSync(parent, { recursive: true });
  const scratch = mkdtempSync(join(parent, `tidemark-engine-${process.pid}-`));
  process.once('exit', () => rmSync(scratch, { recursive: true, force: true }));
  return scratch;
}

async function startEngine(): Promise<Engine> {
  const [{ duckdb }, { jsValue }, { registerTextFunctions }] = await Promise.all([
    import('./duckdb.js'),
    import('./js-value.js'),
    import('./values/text-functions.js'),
  ]);
  const scratch = makeScratch();
  const instance = await duckdb.DuckDBInstance.create(':memory:', {
    ...FIXED_SETTINGS,
    temp_directory: join(scratch, 'spill'),
    ...limits(),
  });
  const connection = await instance.connect();
  await connection.run("SET GLOBAL TimeZone = 'UTC'; SET GLOBAL Calendar = 'gregorian'");
  registerTextFunctions(connection);

  const fail = (error: unknown): never => {
    throw engineError(error);
  };
  const rows = async <Row>(sql: string): Promise<Row[]> => {
    const result = await connection.runAndReadAll(sql).catch(fail);
    const names = result.columnNames();
    return result.getRows().map((row) => Object.fromEntries(row.map((value, at) => [names[at], jsValue(value)])));
  };
  let named = 0;
  return {
    connection,
    scratch,
    rows,
    columns: async <Value>(sql: string) => (await connection.runAndReadAll(sql).catch(fail)).getColumns() as Value[][],
    run: async (sql) => {
      await connection.run(sql).catch(fail);
    },
    describe: async (select) => {
      const described = await rows<{ column_name: string; column_type: string }>(`DESCRIBE ${select}`);
      return described.map((column) => ({ name: column.column_name, type: fromSqlType(column.column_type) }));
    },
    uniqueName: (prefix) => `${prefix.replace(/\W/g, '_')}_${++named}`,
  };
}
