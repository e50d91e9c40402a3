import { rulesOf } from '../schedule/triggers.js';
import { hasPendingExports } from '../state/datasets/exports.js';
import { checkLateWriter, endLateWriter, lateWritersDue } from '../state/datasets/late-writers.js';
import { updateJob } from '../state/jobs/update-job.js';
import { dropLease } from '../state/runs/leases.js';
import { queueRun } from '../state/runs/queue-runs.js';
import { getRun } from '../state/runs/read-runs.js';
import type { Run } from '../state/runs/run.js';
import { unfinishedRuns } from '../state/runs/unfinished-runs.js';
import type { Db } from '../state/store.js';

/** Frees a settled run's job, once the run's process has ended. Gives the queued run for exports left undone. */
export async function releaseRun(tx: Db, runId: number, now: number): Promise<Run | undefined> {
  if (!(await dropLease(tx, runId))) {
    await endLateWriter(tx, runId);
    await queueExportChecks(tx, now);
    return undefined;
  }
  const { job, trigger, status } = await getRun(tx, runId);
  const isDone = !(await hasPendingExports(tx, job));
  if (isDone) await updateJob(tx, job, { export_failures: 0 });
  // Here too, since a busy job may have a lease at every turn of the scheduler.
  await queueExportChecks(tx, now);
  // An export that failed has its retries, and then waits for the job's next run: at once again would be for ever.
  if (!rulesOf({ trigger }).doesWork && status !== 'interrupted') return undefined;
  if (!isDone) await queueExport(tx, job, now);
  // One that was queued earlier counts too: without a scheduler, nobody else would take it or tell that it fails.
  const queued = (await unfinishedRuns(tx, job)).find((run) => !rulesOf(run).doesWork);
  return queued && (!isDone || queued.readyAt <= now) ? getRun(tx, queued.runId) : undefined;
}

/** Queues an export run for each job whose exports a late writer may have spoiled since the last look. */
export async function queueExportChecks(tx: Db, now: number): Promise<void> {
  for (const writer of await lateWritersDue(tx, now)) {
    if (await checkLateWriter(tx, writer, now)) await queueExport(tx, writer.job, now);
  }
}

/** Undefined if one is queued already. */
export async function queueExport(tx: Db, job: string, now: number): Promise<Run | undefined> {
  if ((await unfinishedRuns(tx, job)).some((run) => !rulesOf(run).doesWork)) return undefined;
  return queueRun(tx, { job, trigger: 'export', slot: now }, now);
}
