import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { folderStorage } from '../../storage/folder-storage.js';
import { messageOf, TidemarkError, UsageError } from '../../support/errors.js';
import { refuseMovedState } from '../moved-state.js';
import { STATE_FILE } from '../sqlite/open-sqlite.js';
import { StateLocks } from '../sqlite/state-locks.js';
import type { LiveState } from './live-state.js';

export function sqliteState(stateDir: string): LiveState {
  // What is left behind after a move is out of date, and would make a backup that looks whole.
  refuseMovedState(stateDir);
  const file = join(stateDir, STATE_FILE);
  const locks = new StateLocks(stateDir);
  return {
    async snapshot(folder) {
      if (!existsSync(file))
        throw new TidemarkError(`There is no state to back up in ${stateDir}: no job has run there.`);
      copyStateFile(file, folder);
    },

    async requireReplaceable(force) {
      if (existsSync(file) && !force)
        throw new UsageError(`${stateDir} holds a state already. Pass --force to replace it.`);
      locks.requireUnused();
      locks.startServing();
    },

    async replace(folder) {
      locks.requireUnused();
      const aside = `${file}.${replacedName()}`;
      const hadState = existsSync(file);
      // A log left beside the restored file would be played into it.
      for (const part of ['-wal', '-shm', '']) if (existsSync(file + part)) renameSync(file + part, aside + part);
      await folderStorage.put(join(folder, STATE_FILE), file);
      return hadState ? aside : undefined;
    },

    close: async () => locks.close(),
  };
}

export function replacedName(): string {
  return `replaced-${new Date().toISOString().replace(/\D/g, '')}`;
}

/** Copies an SQLite state, as it is at one moment, into a folder. `name` is for messages. */
export function copyStateFile(file: string, folder: string, name = file): void {
  let source: Database.Database | undefined;
  try {
    source = new Database(file, { readonly: true });
    // To SQLite an empty file is a database too.
    if (!source.prepare("select 1 from sqlite_schema where name = 'migrations'").get())
      throw new Error('it holds no state');
    source.prepare('VACUUM INTO ?').run(join(folder, STATE_FILE));
  } catch (error) {
    throw new TidemarkError(`${name} cannot be copied to ${folder}: ${messageOf(error)}.`);
  } finally {
    source?.close();
  }
}
