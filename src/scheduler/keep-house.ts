import { forgetCursors } from '../state/datasets/cursor-files.js';
import { expireVersions } from '../state/datasets/expire-versions.js';
import { sweepFiles } from '../state/datasets/loose-files.js';
import { listJobs } from '../state/jobs/read-jobs.js';
import { pruneHistory } from '../state/runs/prune-history.js';
import type { Services } from './services.js';

/** Applies the retention settings, and removes the files that nothing names any more. */
export async function keepHouse({ store, project }: Pick<Services, 'store' | 'project'>): Promise<void> {
  await pruneHistory(store, project.retention);
  const outputs = (await listJobs(store.db)).flatMap((job) => job.manifest?.outputs ?? []);
  const retention = new Map(outputs.map((output) => [output.dataset, output.retentionMs]));
  const retentionOf = (dataset: string): number => retention.get(dataset) ?? project.retention.versionsMs;
  await store.transaction((tx) => expireVersions(tx, retentionOf, store.now()));
  await store.transaction(forgetCursors);
  await sweepFiles(store, project.datasetsRoot);
}
