import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { Kysely, type SqliteDatabase, SqliteDialect, type SqliteStatement } from 'kysely';
import type { Clock } from '../../support/clock.js';
import { codeOf, messageOf, TidemarkError } from '../../support/errors.js';
import type { Store } from '../store.js';
import type { Tables } from '../tables.js';
import { StateLocks } from './state-locks.js';

export const STATE_FILE = 'state.db';

const BUSY_TIMEOUT_MS = 15_000;
const MOST_STATEMENTS = 200;

export function openSqlite(stateDir: string, clock: Clock): Store {
  mkdirSync(stateDir, { recursive: true });
  const file = openFile(join(stateDir, STATE_FILE));
  const db = new Kysely<Tables>({ dialect: new SqliteDialect({ database: forKysely(file) }) });
  const locks = new StateLocks(stateDir);
  return {
    db,
    transaction: (work) => db.transaction().execute(work),
    now: () => clock.now(),
    holder: () => locks.holder(),
    hasDied: (holder) => locks.hasDied(holder),
    startServing: () => locks.startServing(),
    isServed: () => locks.isServed(),
    close: async () => {
      await db.destroy();
      file.close();
      locks.close();
    },
  };
}

function openFile(path: string): Database.Database {
  let file: Database.Database | undefined;
  try {
    file = new Database(path, { timeout: BUSY_TIMEOUT_MS });
    useWal(file);
    // FULL: exports and deletions follow a commit, so a power cut must not undo it.
    file.exec('PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON');
    return file;
  } catch (error) {
    file?.close();
    throw new TidemarkError(
      `${path} cannot be opened: ${messageOf(error)}. Check its folder's permissions and free space; ` +
        'if the file is damaged, "tidemark restore" puts a backup in its place.',
    );
  }
}

/** When two processes create the state at once, SQLite refuses one of them here instead of making it wait. */
function useWal(file: Database.Database): void {
  for (const until = Date.now() + BUSY_TIMEOUT_MS; ; ) {
    try {
      file.pragma('journal_mode = WAL');
      return;
    } catch (error) {
      if (codeOf(error) !== 'SQLITE_BUSY' || Date.now() > until) throw error;
    }
  }
}

/** Reuses prepared statements, and mends two habits of Kysely's driver. */
function forKysely(file: Database.Database): SqliteDatabase {
  const statements = new Map<string, SqliteStatement>();
  const prepare = (sql: string): SqliteStatement => {
    if (statements.size >= MOST_STATEMENTS) statements.clear();
    const statement = statements.get(sql) ?? file.prepare(sql);
    statements.set(sql, statement);
    return statement;
  };
  return {
    close: () => file.close(),
    prepare: (sql) => {
      // A plain BEGIN fails at its first write if another process wrote meanwhile; this one waits its turn.
      if (sql === 'begin') return prepare('begin immediate');
      // SQLite rolls back by itself on a full disk, and the error of a second rollback would hide that cause.
      if (sql === 'rollback' && !file.inTransaction) return prepare('select 1');
      return prepare(sql);
    },
  };
}
