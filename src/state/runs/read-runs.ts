import type { RunDetails } from '../../run/protocol.js';
import type { Trigger } from '../../schedule/triggers.js';
import { NotFoundError } from '../../support/errors.js';
import type { Db } from '../store.js';
import { type Run, type RunStatus, toRun } from './run.js';

// All but `details`, which can be large.
const COLUMNS = [
  ...(['id', 'job', 'trigger', 'status', 'slot', 'attempt', 'queued_at', 'ready_at', 'started_at'] as const),
  ...(['ended_at', 'cancelling', 'full', 'params', 'inputs', 'error', 'drift', 'stats'] as const),
];

const LARGEST_ID = 2 ** 31 - 1;

export interface RunFilter {
  job?: string;
  status?: RunStatus;
  trigger?: Trigger;
  /** Only runs with a lower id: the last id of one page asks for the next. */
  before?: number;
  limit: number;
}

/** Newest first. */
export async function listRuns(db: Db, { job, status, trigger, before, limit }: RunFilter): Promise<Run[]> {
  let query = db.selectFrom('runs').select(COLUMNS).orderBy('id', 'desc').limit(limit);
  if (job !== undefined) query = query.where('job', '=', job);
  if (status !== undefined) query = query.where('status', '=', status);
  if (trigger !== undefined) query = query.where('trigger', '=', trigger);
  if (before !== undefined) query = query.where('id', '<', Math.min(before, LARGEST_ID));
  return (await query.execute()).map(toRun);
}

export async function getRun(db: Db, runId: number): Promise<Run & { details: RunDetails | null }> {
  const row =
    runId <= LARGEST_ID && (await db.selectFrom('runs').selectAll().where('id', '=', runId).executeTakeFirst());
  if (!row) throw new NotFoundError(`There is no run ${runId}. "tidemark runs" lists the runs that are kept.`);
  return { ...toRun(row), details: row.details === null ? null : JSON.parse(row.details) };
}

export type RunBrief = Pick<Run, 'runId' | 'job' | 'trigger' | 'status' | 'slot' | 'startedAt' | 'endedAt' | 'drift'>;

/** The latest runs of every job that have left the queue, newest first. */
export async function recentRuns(db: Db, perJob: number): Promise<Map<string, RunBrief[]>> {
  const rows = await db
    .selectFrom('jobs')
    .innerJoin('runs', (join) =>
      join.on('runs.id', 'in', (eb) =>
        eb
          .selectFrom('runs as latest')
          .select('latest.id')
          .whereRef('latest.job', '=', 'jobs.name')
          .where('latest.status', '!=', 'queued')
          .orderBy('latest.id', 'desc')
          .limit(perJob),
      ),
    )
    .select([
      'id as runId',
      'job',
      'trigger',
      'status',
      'slot',
      'started_at as startedAt',
      'ended_at as endedAt',
      'drift',
    ])
    .where('removed', '=', 0)
    .execute();
  const byJob = new Map<string, RunBrief[]>(rows.map((row) => [row.job, []]));
  for (const row of rows.sort((a, b) => b.runId - a.runId))
    byJob.get(row.job)?.push({ ...row, drift: JSON.parse(row.drift) });
  return byJob;
}

export async function latestStartedRun(db: Db, job: string): Promise<number | undefined> {
  const row = await db
    .selectFrom('runs')
    .select('id')
    .where('job', '=', job)
    // A run elsewhere need not tell of its start.
    .where((eb) => eb('started_at', 'is not', null).or('trigger', '=', 'ping'))
    .orderBy('id', 'desc')
    .limit(1)
    .executeTakeFirst();
  return row?.id;
}
