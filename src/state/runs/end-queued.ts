import type { Trigger } from '../../schedule/triggers.js';
import { countRuns } from '../jobs/count-runs.js';
import type { Db } from '../store.js';
import type { EndedSlot } from './run.js';

export interface QueuedRuns {
  job: string;
  runId?: number;
  triggers?: Trigger[];
}

/** Ends runs that never started, and gives them. */
export async function endQueued(
  tx: Db,
  { job, runId, triggers }: QueuedRuns,
  reason: string,
  now: number,
  status: 'cancelled' | 'skipped' = 'cancelled',
): Promise<EndedSlot[]> {
  let update = tx
    .updateTable('runs')
    .set({ status, ended_at: now, error: JSON.stringify({ message: reason, permanent: true }) })
    .where('job', '=', job)
    .where('status', '=', 'queued');
  if (runId !== undefined) update = update.where('id', '=', runId);
  if (triggers !== undefined) update = update.where('trigger', 'in', triggers);
  const ended = await update.returning(['job', 'slot', 'trigger', 'status']).execute();
  if (ended.length > 0) await countRuns(tx, job, status, ended.length);
  return ended;
}
