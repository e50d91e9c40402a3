import type { JobManifest } from '../job/manifest.js';
import { isRunnable } from '../state/jobs/job-state.js';
import { markRunning } from '../state/jobs/mark-running.js';
import { findJob } from '../state/jobs/read-jobs.js';
import { endQueued } from '../state/runs/end-queued.js';
import { takeLease } from '../state/runs/leases.js';
import { getRun } from '../state/runs/read-runs.js';
import type { Run } from '../state/runs/run.js';
import type { Db, Store } from '../state/store.js';
import { failedCheck } from './downstream/failed-check.js';
import { heldRuns } from './downstream/held-runs.js';
import { passOn } from './queue-downstream.js';

/** A running run, whose lease this process took. */
export interface Claim {
  run: Run;
  manifest: JobManifest;
}

/** Starts a queued run. Undefined if someone else was first, its job is busy or cannot run, or upstream holds it. */
export function claimRun(store: Store, runId: number): Promise<Claim | undefined> {
  return store.transaction(async (tx) => claimIn(tx, await getRun(tx, runId), store.holder(), store.now()));
}

export async function claimIn(tx: Db, run: Run, holder: string, now: number): Promise<Claim | undefined> {
  if (run.status !== 'queued' || run.readyAt > now) return undefined;
  const job = await findJob(tx, run.job);
  if (!job || !isRunnable(job)) return undefined;
  // A worker may come for a run long after it was found ready.
  if ((await heldRuns(tx, [run])).size > 0) return undefined;
  const reason = await failedCheck(tx, run, job.manifest);
  if (reason) {
    await passOn(tx, await endQueued(tx, { job: job.name, runId: run.runId }, reason, now, 'skipped'), now);
    return undefined;
  }
  if (!(await takeLease(tx, { job: job.name, runId: run.runId, holder }, now))) return undefined;
  await tx.updateTable('runs').set({ status: 'running', started_at: now }).where('id', '=', run.runId).execute();
  await markRunning(tx, job.name);
  return { run: { ...run, status: 'running', startedAt: now }, manifest: job.manifest };
}
