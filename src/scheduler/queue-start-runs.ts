import { isRunnable } from '../state/jobs/job-state.js';
import { listJobs } from '../state/jobs/read-jobs.js';
import { queueRun } from '../state/runs/queue-runs.js';
import { unfinishedRuns } from '../state/runs/unfinished-runs.js';
import type { Store } from '../state/store.js';
import { recoverRuns } from './recover-runs.js';

/** Queues the `@reboot` jobs. Schedulers that start together share one run of each. */
export async function queueStartRuns(store: Store): Promise<void> {
  const jobs = (await listJobs(store.db)).filter(
    (job) => isRunnable(job) && job.manifest.atStart && job.pausedAt === null,
  );
  if (jobs.length === 0) return;
  // A run that died with the last scheduler must not stand for this start.
  await recoverRuns(store, () => true);
  await store.transaction(async (tx) => {
    for (const { name: job } of jobs) {
      const isUnderWay = (await unfinishedRuns(tx, job)).some(({ trigger }) => trigger === 'reboot');
      if (!isUnderWay) await queueRun(tx, { job, trigger: 'reboot', slot: store.now() }, store.now());
    }
  });
}
