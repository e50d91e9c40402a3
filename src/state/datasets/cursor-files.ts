import { CURSOR, cursorIn, type Memory, SNAPSHOT } from '../../datasets/cursor-state.js';
import type { Db } from '../store.js';

/** The files that any cursor needs, be it a job's latest or one that a rollback would bring back. */
export async function cursorFiles(db: Db): Promise<Memory['files']> {
  const entries = await db
    .selectFrom('consumed')
    .select('fingerprint')
    .where((eb) => eb.and({ name: CURSOR, stamp: '' }))
    .execute();
  const files = entries.flatMap((entry) => cursorIn(entry).memory.files);
  return [...new Map(files.map((file) => [file.path, file])).values()];
}

/** Forgets the former cursors and snapshots that belong to no version, such as those of a job that writes none. */
export async function forgetCursors(tx: Db): Promise<void> {
  await tx
    .deleteFrom('consumed')
    .where('name', 'in', [CURSOR, SNAPSHOT])
    .where('stamp', '=', '')
    .where('removed_in', 'is not', null)
    .where(({ not, exists, selectFrom }) =>
      not(
        exists(
          selectFrom('dataset_versions')
            .select('version')
            .whereRef('dataset_versions.job', '=', 'consumed.job')
            .whereRef('commit_no', '>=', 'consumed.added_in')
            .whereRef('commit_no', '<', 'consumed.removed_in'),
        ),
      ),
    )
    .execute();
}
