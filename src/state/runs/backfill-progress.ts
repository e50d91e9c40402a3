import type { Db } from '../store.js';
import { hasEnded, isHealthy, type Run, type RunStatus } from './run.js';

export interface SlotRange {
  from: number;
  to: number;
}

export interface BackfillSlots extends SlotRange {
  /** A slot that was run with other parameters is not done. Absent: any count. */
  params?: Run['params'];
}

/** Counts of slots, each by its latest backfill run. */
export interface BackfillProgress extends SlotRange {
  total: number;
  done: number;
  /** Failed or cancelled: the same backfill again takes these up. */
  failed: number;
  /** Queued or running. */
  left: number;
}

/** How the latest backfill run of each slot stands. */
export async function backfilledSlots(
  db: Db,
  job: string,
  { from, to, params }: BackfillSlots,
): Promise<Map<number, RunStatus>> {
  const rows = await backfillRuns(db, job)
    .select(['slot', 'status', 'params'])
    .where('slot', '>=', from)
    .where('slot', '<=', to)
    .orderBy('id')
    .execute();
  const same = params ? rows.filter((row) => textOf(JSON.parse(row.params)) === textOf(params)) : rows;
  return new Map(same.map((row) => [row.slot, row.status]));
}

/** The same for a parameter from the command line, where all is text, and from the API. */
function textOf(params: Run['params']): string {
  return JSON.stringify(
    Object.entries(params)
      .map(([name, value]) => `${name}=${value}`)
      .sort(),
  );
}

export async function backfillProgress(db: Db, job: string, range: BackfillSlots): Promise<BackfillProgress> {
  const statuses = [...(await backfilledSlots(db, job, range)).values()];
  const done = statuses.filter(isHealthy).length;
  const left = statuses.filter((status) => !hasEnded(status)).length;
  return { from: range.from, to: range.to, total: statuses.length, done, failed: statuses.length - done - left, left };
}

/** The progress of the job's backfill, if one is under way. */
export async function currentBackfill(db: Db, job: string): Promise<BackfillProgress | undefined> {
  const unfinished = backfillRuns(db, job).select('queued_at').where('status', 'in', ['queued', 'running']);
  // The runs of one request were queued at one time, so its finished ones are found by that.
  const { from, to } = await backfillRuns(db, job)
    .select(({ fn }) => [fn.min<number | null>('slot').as('from'), fn.max<number | null>('slot').as('to')])
    .where('queued_at', 'in', unfinished)
    .executeTakeFirstOrThrow();
  return from === null || to === null ? undefined : backfillProgress(db, job, { from, to });
}

/** The queued run of the range's oldest slot that may start now. */
export async function nextBackfillRun(
  db: Db,
  job: string,
  { from, to }: SlotRange,
  now: number,
): Promise<number | undefined> {
  const row = await backfillRuns(db, job)
    .select('id')
    .where('status', '=', 'queued')
    .where('ready_at', '<=', now)
    .where('slot', '>=', from)
    .where('slot', '<=', to)
    .orderBy('slot')
    .limit(1)
    .executeTakeFirst();
  return row?.id;
}

function backfillRuns(db: Db, job: string) {
  return db.selectFrom('runs').where('job', '=', job).where('trigger', '=', 'backfill');
}
