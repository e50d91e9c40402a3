import type { Run } from '../state/runs/run.js';
import type { Db } from '../state/store.js';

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
    .select(['id as runId', 'runs.job', 'trigger', 'ready_at as readyAt'])
    .where('id', 'in', oldest)
    .where('holder', 'is', null)
    .where('load_error', 'is', null)
    .where('removed', '=', 0)
    .where('wanted_until', '<=', now)
    .execute();
  if (runs.length === 0) return [];

  const waiting = await waitingForUpstream(db, runs, now);
  const isBackfill = (run: ReadyRun): number => Number(run.trigger === 'backfill');
  const byJob = new Map<string, ReadyRun>();
  for (const run of runs.sort((a, b) => isBackfill(a) - isBackfill(b) || a.runId - b.runId)) {
    if (!waiting.has(run.runId) && !byJob.has(run.job)) byJob.set(run.job, run);
  }
  return [...byJob.values()];
}

/** A slot's run lets the jobs in its `after` go first, if they were due no later than it. */
async function waitingForUpstream(db: Db, runs: ReadyRun[], now: number): Promise<Set<number>> {
  if (!runs.some((run) => run.trigger === 'schedule' || run.trigger === 'catch-up')) return new Set();
  const rows = await db
    .selectFrom('runs as first')
    .innerJoin('jobs', 'jobs.name', 'first.job')
    .innerJoin('job_links as link', (join) => join.onRef('link.source', '=', 'first.job').on('link.kind', '=', 'job'))
    .innerJoin('runs as second', 'second.job', 'link.job')
    .select('second.id')
    .where('first.status', 'in', ['queued', 'running'])
    .where('first.trigger', '!=', 'backfill')
    .where('first.ready_at', '<=', now)
    .where('jobs.load_error', 'is', null)
    .where('second.status', '=', 'queued')
    .where('second.trigger', 'in', ['schedule', 'catch-up'])
    .whereRef('first.slot', '<=', 'second.slot')
    .execute();
  return new Set(rows.map((row) => row.id));
}
