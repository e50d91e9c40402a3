import { countRuns } from '../jobs/count-runs.js';
import type { Db } from '../store.js';
import type { RunTrigger } from './run.js';

export interface QueuedRuns {
  job: string;
  runId?: number;
  triggers?: RunTrigger[];
}

/** Ends runs that never started, and returns how many. */
export async function endQueued(
  tx: Db,
  { job, runId, triggers }: QueuedRuns,
  { status, reason }: { status: 'cancelled' | 'skipped'; reason: string },
  now: number,
): Promise<number> {
  let update = tx
    .updateTable('runs')
    .set({ status, ended_at: now, error: JSON.stringify({ message: reason, permanent: true }) })
    .where('job', '=', job)
    .where('status', '=', 'queued');
  if (runId !== undefined) update = update.where('id', '=', runId);
  if (triggers !== undefined) update = update.where('trigger', 'in', triggers);
  const count = Number((await update.executeTakeFirst()).numUpdatedRows);
  if (count > 0) await countRuns(tx, job, status, count);
  return count;
}
