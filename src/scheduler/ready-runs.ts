import { rulesOf } from '../schedule/triggers.js';
import type { Run } from '../state/runs/run.js';
import type { Db } from '../state/store.js';
import { heldRuns } from './downstream/held-runs.js';

export type ReadyRun = Pick<Run, 'runId' | 'job' | 'trigger' | 'readyAt'>;

/** The queued runs that could start now: at most one for each job, oldest first, and backfills after all others. */
export async function readyRuns(db: Db, now: number): Promise<ReadyRun[]> {
  const oldest = db
    .selectFrom('runs')
    .select(({ fn }) => fn.min('id').as('id'))
    .where('status', '=', 'queued')
    .where('ready_at', '<=', now)
    .groupBy(['job', 'trigger']);
  const runs = await db
    .selectFrom('runs')
    .innerJoin('jobs', 'jobs.name', 'runs.job')
    .leftJoin('leases', 'leases.job', 'runs.job')
    .select(['id as runId', 'runs.job', 'trigger', 'slot', 'ready_at as readyAt'])
    .where('id', 'in', oldest)
    .where('holder', 'is', null)
    .where('load_error', 'is', null)
    .where('removed', '=', 0)
    .where('wanted_until', '<=', now)
    .execute();
  if (runs.length === 0) return [];

  const held = await heldRuns(db, runs);
  const rank = (run: ReadyRun): number => Number(rulesOf(run).priority === 'low');
  const byJob = new Map<string, ReadyRun>();
  for (const run of runs.sort((a, b) => rank(a) - rank(b) || a.runId - b.runId)) {
    if (!held.has(run.runId) && !byJob.has(run.job)) byJob.set(run.job, run);
  }
  return [...byJob.values()];
}
