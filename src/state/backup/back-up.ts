import { existsSync, readdirSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { sql } from 'kysely';
import type { Project } from '../../job/project.js';
import { storageFor } from '../../storage/storage.js';
import { found, TidemarkError, UsageError } from '../../support/errors.js';
import { STATE_FILE } from '../sqlite/open-sqlite.js';
import { type Copied, copyDatasets } from './copy-datasets.js';
import { DATASETS, refusePostgres, withStateCopy } from './state-copy.js';

const ATTEMPTS = 3;

type Places = Pick<Project, 'stateDir' | 'datasetsRoot'>;

/** Copies the state and the files that it names into a new folder, and holds up no run. */
export async function backUp(project: Places, folder: string): Promise<Copied> {
  refusePostgres('backup');
  if (!existsSync(join(project.stateDir, STATE_FILE))) {
    throw new TidemarkError(`There is no state to back up in ${project.stateDir}: no job has run there.`);
  }
  if (existsSync(folder) && readdirSync(folder).length > 0) {
    throw new UsageError(`${folder} is not empty. Name a new folder for the backup.`);
  }
  const scratch = join(folder, 'unfinished');
  try {
    const copied = await copyUntilWhole(project, folder, scratch);
    // The state goes in last: a folder that has it is a whole backup.
    await (await storageFor(folder)).put(join(scratch, STATE_FILE), join(folder, STATE_FILE));
    return copied;
  } catch (error) {
    await rm(join(folder, DATASETS), { recursive: true, force: true });
    throw error;
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

/** A version may expire while its files are copied. A later snapshot no longer names them. */
async function copyUntilWhole({ stateDir, datasetsRoot }: Places, folder: string, scratch: string): Promise<Copied> {
  for (let attempt = 1; ; attempt++) {
    const copied = await withStateCopy(stateDir, scratch, async ({ db }) => {
      // Otherwise the backup could not be read from a read-only disk.
      await sql`pragma journal_mode = delete`.execute(db);
      return copyDatasets(db, datasetsRoot, join(folder, DATASETS), scratch);
    });
    if (copied.missing.length === 0) return copied;
    if (attempt === ATTEMPTS) {
      throw new TidemarkError(
        `No backup was made: the state names files that are missing or cut short in ${datasetsRoot} ` +
          `${found(copied.missing, 5)}. Put them back, or restore an earlier backup.`,
      );
    }
  }
}
