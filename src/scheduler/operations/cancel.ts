import { getJob } from '../../state/jobs/read-jobs.js';
import { endQueued, type QueuedRuns } from '../../state/runs/end-queued.js';
import { getRun } from '../../state/runs/read-runs.js';
import { hasEnded, type Run } from '../../state/runs/run.js';
import type { Db, Store } from '../../state/store.js';
import { UsageError } from '../../support/errors.js';
import { endOverduePingsIn } from '../pings/end-pings.js';
import { passOn } from '../queue-downstream.js';

/** A queued run ends at once. A running one can no longer publish, and is stopped by whoever holds its lease. */
export function cancelRun(store: Store, runId: number): Promise<Run> {
  return store.transaction(async (tx) => {
    const { job, status } = await getRun(tx, runId);
    if (hasEnded(status)) throw new UsageError(`Run ${runId} cannot be cancelled: it has ended (${status}).`);
    if (status === 'queued') await cancelQueued(tx, { job, runId }, store.now());
    else await tx.updateTable('runs').set({ cancelling: 1 }).where('id', '=', runId).execute();
    await endOverduePingsIn(tx, store.now());
    return getRun(tx, runId);
  });
}

/** Cancels the job's queued and running runs, or only those of its backfill. Returns how many. */
export function cancelRunsOf(store: Store, job: string, only?: 'backfill'): Promise<number> {
  return store.transaction(async (tx) => {
    await getJob(tx, job);
    const queued = await cancelQueued(tx, { job, triggers: only && [only] }, store.now());
    const running = tx
      .updateTable('runs')
      .set({ cancelling: 1 })
      .where('job', '=', job)
      .where('status', '=', 'running');
    const { numUpdatedRows } = await (only ? running.where('trigger', '=', only) : running).executeTakeFirst();
    await endOverduePingsIn(tx, store.now());
    return queued + Number(numUpdatedRows);
  });
}

async function cancelQueued(tx: Db, runs: QueuedRuns, now: number): Promise<number> {
  const ended = await endQueued(tx, runs, 'Cancelled before it started.', now);
  await passOn(tx, ended, now);
  return ended.length;
}
