import { rulesOf } from '../schedule/triggers.js';
import { hasPendingExports } from '../state/datasets/exports.js';
import { updateJob } from '../state/jobs/update-job.js';
import { dropLease } from '../state/runs/leases.js';
import { queueRun } from '../state/runs/queue-runs.js';
import { getRun } from '../state/runs/read-runs.js';
import type { Run } from '../state/runs/run.js';
import { unfinishedRuns } from '../state/runs/unfinished-runs.js';
import type { Db } from '../state/store.js';

/** Frees a settled run's job, once the run's process has ended. Gives the run that it queued for exports left undone. */
export async function releaseRun(tx: Db, runId: number, now: number): Promise<Run | undefined> {
  if (!(await dropLease(tx, runId))) return undefined;
  const { job, trigger, status } = await getRun(tx, runId);
  if (!(await hasPendingExports(tx, job))) {
    await updateJob(tx, job, { export_failures: 0 });
    return undefined;
  }
  // An export that failed has its retries, and then waits for the job's next run: at once again would be for ever.
  if (!rulesOf({ trigger }).doesWork && status !== 'interrupted') return undefined;
  return queueExport(tx, job, now);
}

/** Undefined if one is queued already. */
export async function queueExport(tx: Db, job: string, now: number): Promise<Run | undefined> {
  if ((await unfinishedRuns(tx, job)).some((run) => !rulesOf(run).doesWork)) return undefined;
  return queueRun(tx, { job, trigger: 'export', slot: now }, now);
}
