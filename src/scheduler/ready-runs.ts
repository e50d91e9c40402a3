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
    .select(['id as runId', 'runs.job', 'trigger', 'slot', 'ready_at as readyAt'])
    .where('id', 'in', oldest)
    .where('holder', 'is', null)
    .where('load_error', 'is', null)
    .where('removed', '=', 0)
    .where('wanted_until', '<=', now)
    .execute();
  if (runs.length === 0) return [];

  const waiting = await waitingForUpstream(db, runs);
  const isBackfill = (run: ReadyRun): number => Number(run.trigger === 'backfill');
  const byJob = new Map<string, ReadyRun>();
  for (const run of runs.sort((a, b) => isBackfill(a) - isBackfill(b) || a.runId - b.runId)) {
    if (!waiting.has(run.runId) && !byJob.has(run.job)) byJob.set(run.job, run);
  }
  return [...byJob.values()];
}

/** A slot's run lets the jobs in its `after` go first, retries included, if they were due no later than it. */
async function waitingForUpstream(db: Db, runs: (ReadyRun & Pick<Run, 'slot'>)[]): Promise<Set<number>> {
  const slotRuns = runs.filter((run) => run.trigger === 'schedule' || run.trigger === 'catch-up');
  if (slotRuns.length === 0) return new Set();
  const upstream = await db
    .selectFrom('runs')
    .innerJoin('jobs', 'jobs.name', 'runs.job')
    .innerJoin('job_links', (join) => join.onRef('source', '=', 'runs.job').on('kind', '=', 'job'))
    .select(({ fn }) => ['job_links.job', fn.min('slot').as('slot')])
    .where('status', 'in', ['queued', 'running'])
    .where('trigger', '!=', 'backfill')
    .where('load_error', 'is', null)
    .groupBy('job_links.job')
    .execute();
  const earliest = new Map(upstream.map(({ job, slot }) => [job, slot]));
  const waiting = slotRuns.filter((run) => (earliest.get(run.job) ?? Number.POSITIVE_INFINITY) <= run.slot);
  return new Set(waiting.map((run) => run.runId));
}
