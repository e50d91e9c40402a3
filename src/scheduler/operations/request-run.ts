import { rulesOf, type TriggerRules } from '../../schedule/triggers.js';
import { getRunnableJob } from '../../state/jobs/read-jobs.js';
import { requireRoom } from '../../state/runs/queue-limits.js';
import { queueRun } from '../../state/runs/queue-runs.js';
import { getRun } from '../../state/runs/read-runs.js';
import { hasEnded, type Run } from '../../state/runs/run.js';
import type { Db, Store } from '../../state/store.js';
import { UsageError } from '../../support/errors.js';
import { checkRequest, type RunOptions } from './check-request.js';

export type ManualRun = RunOptions & { trigger?: TriggerRules['rerun'] };

/** Queues a run, also of a paused job. It starts once the job's running run, if any, has ended. */
export function requestRun(store: Store, job: string, options: ManualRun = {}): Promise<Run> {
  return store.transaction(async (tx) => {
    checkRequest((await getRunnableJob(tx, job)).manifest, options);
    const { trigger = 'manual' } = options;
    await requireRoom(tx, job, trigger);
    const now = store.now();
    return queueRun(tx, { ...options, job, trigger, slot: options.slot ?? now }, now);
  });
}

/** Queues a new run for the same slot, with the same parameters and inputs. */
export async function rerun(store: Store, runId: number): Promise<Run> {
  const { job, options } = await repeatOf(store.db, runId);
  return requestRun(store, job, options);
}

export async function repeatOf(db: Db, runId: number): Promise<{ job: string; options: ManualRun }> {
  const { job, status, trigger, slot, full, params, inputs } = await getRun(db, runId);
  if (!hasEnded(status)) throw new UsageError(`Run ${runId} is still ${status}. Wait for it to end, or cancel it.`);
  return { job, options: { trigger: rulesOf({ trigger }).rerun, slot, full, params, inputs } };
}
