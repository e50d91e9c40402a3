import { chunks } from '../../support/chunks.js';
import type { Db } from '../store.js';

/** The oldest version to keep: the one that was the latest at the cut-off. */
async function oldestKept(tx: Db, dataset: string, cutoff: number): Promise<number | undefined> {
  const row = await tx
    .selectFrom('dataset_versions')
    .select('version')
    .where('dataset', '=', dataset)
    .where('created_at', '<=', cutoff)
    .orderBy('version', 'desc')
    .limit(1)
    .executeTakeFirst();
  return row?.version;
}

async function loosenFiles(tx: Db, dataset: string, oldest: number): Promise<void> {
  const gone = await tx
    .deleteFrom('dataset_files')
    .where('dataset', '=', dataset)
    .where('removed_in', '<=', oldest)
    .returning('path')
    .execute();
  for (const batch of chunks([...new Set(gone.map((file) => file.path))])) {
    // A rollback gives an old file to a new version.
    const held = await tx.selectFrom('dataset_files').select('path').where('path', 'in', batch).execute();
    const kept = new Set(held.map((file) => file.path));
    const loose = batch.filter((path) => !kept.has(path));
    const rows = loose.map((path) => ({ path, use: 'data' as const, run_id: null, sweep_at: 0 }));
    if (rows.length > 0) await tx.insertInto('loose_files').values(rows).execute();
  }
}

/** Forgets what no rollback can need. A job that has no version keeps only its `latest` commit. */
export async function forgetCommits(tx: Db, job: string, latest?: number): Promise<void> {
  const { oldest } = await tx
    .selectFrom('dataset_versions')
    .select((eb) => eb.fn.min<number | null>('commit_no').as('oldest'))
    .where('job', '=', job)
    .executeTakeFirstOrThrow();
  const first = oldest ?? latest;
  if (first === undefined) return;
  await tx.deleteFrom('consumed').where('job', '=', job).where('removed_in', '<=', first).execute();
  await tx.deleteFrom('data_commits').where('job', '=', job).where('commit_no', '<', first).execute();
}

/**
 * Drops the versions that were replaced longer ago than their dataset's retention, never the latest, and gives their
 * number. Files that no version holds any more are left for `sweepFiles`.
 */
export async function expireVersions(tx: Db, retentionOf: (dataset: string) => number, now: number): Promise<number> {
  let expired = 0;
  for (const { name, job } of await tx.selectFrom('datasets').select(['name', 'job']).execute()) {
    const oldest = await oldestKept(tx, name, now - retentionOf(name));
    if (oldest === undefined) continue;
    const { numDeletedRows } = await tx
      .deleteFrom('dataset_versions')
      .where('dataset', '=', name)
      .where('version', '<', oldest)
      .executeTakeFirst();
    if (numDeletedRows === 0n) continue;
    expired += Number(numDeletedRows);
    await loosenFiles(tx, name, oldest);
    await forgetCommits(tx, job);
  }
  return expired;
}
