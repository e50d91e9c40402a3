import { existsSync, mkdtempSync, readdirSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sql } from 'kysely';
import { isRemote, joinLocation } from '../../storage/location.js';
import { storageFor } from '../../storage/storage.js';
import { found, TidemarkError, UsageError } from '../../support/errors.js';
import { STATE_FILE } from '../sqlite/open-sqlite.js';
import { type Copied, copyDatasets } from './copy-datasets.js';
import type { LiveState } from './live-state.js';
import { DATASETS, openLiveState, type Places, withStateCopy } from './state-copy.js';

const MOST_SNAPSHOTS = 20;

/** Copies the state and the files that it names into a new folder, here or in a bucket, and holds up no run. */
export async function backUp(project: Places, folder: string, variables = process.env): Promise<Copied> {
  const storage = await storageFor(folder);
  const present = isRemote(folder) ? await storage.list(folder) : existsSync(folder) ? readdirSync(folder) : [];
  if (present.length > 0) throw new UsageError(`${folder} is not empty. Name a new folder for the backup.`);

  const state = await openLiveState(project, variables);
  const scratch = isRemote(folder) ? mkdtempSync(join(tmpdir(), 'tidemark-backup-')) : join(folder, 'unfinished');
  try {
    const copied = await copyUntilWhole(state, project.datasetsRoot, joinLocation(folder, DATASETS), scratch);
    // The state goes in last: a folder that has it is a whole backup.
    await storage.put(join(scratch, STATE_FILE), joinLocation(folder, STATE_FILE));
    return copied;
  } catch (error) {
    // What failed the backup may fail this too, and is the cause to tell.
    await removeBackup(folder).catch(() => {});
    throw error;
  } finally {
    await state.close();
    await rm(scratch, { recursive: true, force: true });
  }
}

async function removeBackup(folder: string): Promise<void> {
  const [storage, files] = [await storageFor(folder), joinLocation(folder, DATASETS)];
  // An upload whose answer was lost may have landed.
  await storage.remove(joinLocation(folder, STATE_FILE));
  if (!isRemote(folder)) return rm(files, { recursive: true, force: true });
  for (const { location } of await storage.list(files)) await storage.remove(location);
}

/**
 * A version may expire while its files are copied. A later snapshot no longer names them, and needs only the files
 * that are new since. A file that two snapshots in a row lack is really lost.
 */
async function copyUntilWhole(state: LiveState, from: string, to: string, scratch: string): Promise<Copied> {
  const sizes = new Map<string, number>();
  let missedBefore = new Set<string>();
  for (let attempt = 1; attempt <= MOST_SNAPSHOTS; attempt++) {
    const copied = await withStateCopy(scratch, state.snapshot, async ({ db }) => {
      // Otherwise the backup could not be read from a read-only disk.
      await sql`pragma journal_mode = delete`.execute(db);
      return copyDatasets(db, { from, to, scratch, sizes });
    });
    if (copied.missing.length === 0) return copied;
    const lost = copied.missing.filter((path) => missedBefore.has(path));
    if (lost.length > 0) {
      throw new TidemarkError(
        `No backup was made: the state names files that are missing or cut short in ${from} ${found(lost, 5)}. ` +
          'Check TIDEMARK_DATASETS. If they are lost, put them back or restore an earlier backup.',
      );
    }
    missedBefore = new Set(copied.missing);
  }
  throw new TidemarkError(
    'No backup was made: versions kept expiring before their files were copied. Set a longer retention.versions.',
  );
}
