import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { systemClock } from '../../support/clock.js';
import { messageOf, TidemarkError, UsageError } from '../../support/errors.js';
import { STATE_FILE } from '../sqlite/open-sqlite.js';
import { openStore, type Store } from '../store.js';

/** The folder of a backup that holds the datasets' files. */
export const DATASETS = 'datasets';

export function refusePostgres(command: string): void {
  if (!process.env.TIDEMARK_DATABASE_URL) return;
  throw new UsageError(
    `"tidemark ${command}" is for an SQLite state, and TIDEMARK_DATABASE_URL is set. ` +
      "Use pg_dump or pg_restore for the database, and copy the datasets' folder after the dump.",
  );
}

/** Copies the state in one folder, as it is at one moment, into a fresh one, and lets `use` work on the copy. */
export async function withStateCopy<T>(from: string, to: string, use: (copy: Store) => Promise<T>): Promise<T> {
  await rm(to, { recursive: true, force: true });
  await mkdir(to, { recursive: true });
  snapshot(join(from, STATE_FILE), join(to, STATE_FILE));
  const copy = await openStore({ stateDir: to }, systemClock, {});
  try {
    return await use(copy);
  } finally {
    await copy.close();
  }
}

function snapshot(from: string, to: string): void {
  let source: Database.Database | undefined;
  try {
    source = new Database(from, { readonly: true });
    source.prepare('VACUUM INTO ?').run(to);
  } catch (error) {
    throw new TidemarkError(`${from} cannot be copied to ${to}: ${messageOf(error)}.`);
  } finally {
    source?.close();
  }
}
