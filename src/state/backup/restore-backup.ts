import { existsSync, renameSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Project } from '../../job/project.js';
import { storageFor } from '../../storage/storage.js';
import { found, TidemarkError, UsageError } from '../../support/errors.js';
import { refuseMovedState } from '../moved-state.js';
import { STATE_FILE } from '../sqlite/open-sqlite.js';
import { StateLocks } from '../sqlite/state-locks.js';
import { type Copied, copyDatasets } from './copy-datasets.js';
import { DATASETS, refusePostgres, withStateCopy } from './state-copy.js';

export interface Restored extends Copied {
  /** Where the state that was there has been put. */
  replaced?: string;
}

type Places = Pick<Project, 'stateDir' | 'datasetsRoot'>;

/** Puts a backup in place. The present state is untouched until the whole backup has been read and found sound. */
export async function restoreBackup(project: Places, folder: string, { force = false } = {}): Promise<Restored> {
  const { stateDir } = project;
  const target = join(stateDir, STATE_FILE);
  refusePostgres('restore');
  refuseMovedState(stateDir);
  if (!existsSync(join(folder, STATE_FILE))) {
    throw new UsageError(`${folder} is not a whole backup: it has no ${STATE_FILE}. "tidemark backup" makes one.`);
  }
  if (existsSync(target) && !force)
    throw new UsageError(`${stateDir} holds a state already. Pass --force to replace it.`);

  const locks = new StateLocks(stateDir);
  const scratch = join(stateDir, 'restoring');
  try {
    locks.requireUnused();
    locks.startServing();
    const copied = await unpack(project, folder, scratch);
    locks.requireUnused();
    const replaced = moveAside(target);
    await (await storageFor(stateDir)).put(join(scratch, STATE_FILE), target);
    return { ...copied, replaced };
  } finally {
    locks.close();
    await rm(scratch, { recursive: true, force: true });
  }
}

function unpack({ datasetsRoot }: Places, folder: string, scratch: string): Promise<Copied> {
  return withStateCopy(folder, scratch, async (copy) => {
    const copied = await copyDatasets(copy.db, join(folder, DATASETS), datasetsRoot, scratch);
    if (copied.missing.length > 0) {
      throw new TidemarkError(
        `Nothing was restored: ${folder} has files missing or cut short ${found(copied.missing, 5)}. Use another backup.`,
      );
    }
    // An export may hold a version that the backup never had, so each is written again by its job's next run.
    await copy.transaction((tx) => tx.updateTable('exports').set({ version: 0 }).execute());
    return copied;
  });
}

function moveAside(file: string): string | undefined {
  const aside = `${file}.replaced-${new Date().toISOString().replace(/\D/g, '')}`;
  const hadState = existsSync(file);
  // A log left beside the restored file would be played into it.
  for (const part of ['-wal', '-shm', '']) if (existsSync(file + part)) renameSync(file + part, aside + part);
  return hadState ? aside : undefined;
}
