import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { joinLocation } from '../../storage/location.js';
import { storageFor } from '../../storage/storage.js';
import { found, TidemarkError, UsageError } from '../../support/errors.js';
import { forgetUncommitted } from '../datasets/loose-files.js';
import { STATE_FILE } from '../sqlite/open-sqlite.js';
import { type Copied, copyDatasets } from './copy-datasets.js';
import { copyStateFile } from './sqlite-state.js';
import { DATASETS, openLiveState, type Places, withStateCopy } from './state-copy.js';

export interface Restored extends Copied {
  /** Where the state that was there has been put. */
  replaced?: string;
}

/** Puts a backup in place. The present state is untouched until the whole backup has been read and found sound. */
export async function restoreBackup(
  project: Places,
  folder: string,
  { force = false } = {},
  variables = process.env,
): Promise<Restored> {
  if (!(await (await storageFor(folder)).stat(joinLocation(folder, STATE_FILE)))) {
    throw new UsageError(`${folder} is not a whole backup: it has no ${STATE_FILE}. "tidemark backup" makes one.`);
  }
  const state = await openLiveState(project, variables);
  let scratch: string | undefined;
  try {
    await state.requireReplaceable(force);
    await mkdir(project.stateDir, { recursive: true });
    scratch = await mkdtemp(join(project.stateDir, 'restoring-'));
    const copied = await unpack(project, folder, scratch);
    return { ...copied, replaced: await state.replace(scratch, force) };
  } finally {
    await state.close();
    if (scratch) await rm(scratch, { recursive: true, force: true });
  }
}

async function unpack({ datasetsRoot }: Places, folder: string, scratch: string): Promise<Copied> {
  const [storage, file] = [await storageFor(folder), joinLocation(folder, STATE_FILE)];
  const fetchState = (): Promise<void> =>
    storage.withLocalCopy(file, async (path) => copyStateFile(path, scratch, file), scratch);
  return withStateCopy(scratch, fetchState, async (copy) => {
    const copied = await copyDatasets(copy.db, { from: joinLocation(folder, DATASETS), to: datasetsRoot, scratch });
    if (copied.missing.length > 0) {
      throw new TidemarkError(
        `Nothing was restored: ${folder} has files missing or cut short ${found(copied.missing, 5)}. Use another backup.`,
      );
    }
    // An export may hold a version that the backup never had, so each is written again by its job's next run.
    await copy.transaction((tx) => tx.updateTable('exports').set({ version: 0 }).execute());
    await copy.transaction(forgetUncommitted);
    return copied;
  });
}
