import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import Database from 'better-sqlite3';
import { codeOf } from '../../support/errors.js';

// Node has no file locks of its own, so an empty SQLite file serves as one. The system drops the lock when its
// process dies; a stored process id could be reused, and means nothing in another container.

/** Long enough for another process's `isLocked` to let go. */
const PATIENCE_MS = 250;

export interface FileLock {
  close(): void;
}

/** Undefined if someone else holds the lock. */
export function takeLock(path: string): FileLock | undefined {
  mkdirSync(dirname(path), { recursive: true });
  const file = new Database(path, { timeout: PATIENCE_MS });
  try {
    file.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
    return file;
  } catch (error) {
    file.close();
    if (codeOf(error) === 'SQLITE_BUSY') return undefined;
    throw error;
  }
}

export function isLocked(path: string): boolean {
  let file: Database.Database | undefined;
  try {
    file = new Database(path, { timeout: 0, readonly: true });
    file.pragma('schema_version');
    return false;
  } catch (error) {
    return codeOf(error) === 'SQLITE_BUSY';
  } finally {
    file?.close();
  }
}
