import { joinLocation } from '../../storage/location.js';
import { storageFor } from '../../storage/storage.js';
import { chunks } from '../../support/chunks.js';
import { WEEK } from '../../support/duration.js';
import type { Db, Store } from '../store.js';
import { cursorFiles } from './cursor-files.js';
import type { DatasetTables } from './tables.js';

// Work that is no run has no lease to tell that it died.
const LONGEST_COMPACTION_MS = 24 * 3_600_000;

/** A run that lost its lease may be frozen, and write its files after they were swept. */
const SWEEP_AGAIN_MS = WEEK;

/** Safe to repeat. */
export async function reserveFiles(
  tx: Db,
  paths: string[],
  use: DatasetTables['loose_files']['use'],
  runId: number | null,
  now: number,
): Promise<void> {
  const sweepAt = runId === null ? now + LONGEST_COMPACTION_MS : 0;
  for (const batch of chunks(paths)) {
    await tx
      .insertInto('loose_files')
      .values(batch.map((path) => ({ path, use, run_id: runId, sweep_at: sweepAt })))
      .onConflict((conflict) => conflict.doNothing())
      .execute();
  }
}

/** Takes files off the list of those to sweep. */
export async function releaseFiles(tx: Db, paths: string[]): Promise<void> {
  for (const batch of chunks(paths)) await tx.deleteFrom('loose_files').where('path', 'in', batch).execute();
}

/** For a restored state. The state that it replaces may have committed what its running runs had announced. */
export async function forgetUncommitted(tx: Db): Promise<void> {
  const running = tx.selectFrom('runs').select('id').where('status', '=', 'running');
  await tx.deleteFrom('loose_files').where('run_id', 'in', running).execute();
}

/**
 * Removes expired files, the data that ended runs never committed, the files that no cursor needs, and the rejects of
 * runs that left the history.
 */
export async function sweepFiles(store: Store, datasetsRoot: string): Promise<number> {
  const ended = await store.db
    .selectFrom('loose_files')
    .leftJoin('runs', 'runs.id', 'loose_files.run_id')
    .select(['path', 'sweep_at', 'runs.status'])
    .where('sweep_at', '<=', store.now())
    .where((eb) => eb.or([eb('runs.id', 'is', null), eb('use', '!=', 'rejects').and('runs.status', '!=', 'running')]))
    .execute();
  // Read second: a run that was seen to have ended has committed its cursor by then.
  const needed = new Set((await cursorFiles(store.db)).map(({ path }) => path));
  const due = ended.filter(({ path }) => !needed.has(path));
  for (const batch of chunks(due)) {
    const storage = await storageFor(datasetsRoot);
    const [done, again]: [string[], string[]] = [[], []];
    for (const { path, status, sweep_at } of batch) {
      await storage.remove(joinLocation(datasetsRoot, path));
      (status === 'interrupted' && sweep_at === 0 ? again : done).push(path);
    }
    await store.transaction(async (tx) => {
      await releaseFiles(tx, done);
      if (again.length === 0) return;
      await tx
        .updateTable('loose_files')
        .set({ sweep_at: store.now() + SWEEP_AGAIN_MS })
        .where('path', 'in', again)
        .execute();
    });
  }
  return due.length;
}
