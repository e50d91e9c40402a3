import { getRun } from '../state/runs/read-runs.js';
import type { Db } from '../state/store.js';
import { UsageError } from '../support/errors.js';

export async function requireRunOf(db: Db, job: string, runId: number): Promise<void> {
  const run = await getRun(db, runId);
  if (run.job !== job) throw new UsageError(`Run ${runId} is a run of ${run.job}, not of ${job}.`);
}
