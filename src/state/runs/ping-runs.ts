import { sql } from 'kysely';
import { MOST_PING_LOG_BYTES, MOST_PING_RUNS } from '../../support/limits.js';
import type { Db } from '../store.js';
import { newRows } from './queue-runs.js';
import { type Run, toRun } from './run.js';

export type PingRun = Run & { rid: string | null };

/** The runs elsewhere that have told of their start and not of their end, oldest first. They hold no lease. */
export async function openPingRuns(db: Db, job?: string): Promise<PingRun[]> {
  const all = db.selectFrom('runs').selectAll().where('status', '=', 'running').where('trigger', '=', 'ping');
  const rows = await (job === undefined ? all : all.where('job', '=', job)).orderBy('id').execute();
  return rows.map((row) => ({ ...toRun(row), rid: row.rid }));
}

/** The job's latest runs, newest first. */
export async function latestPingRuns(db: Db, job: string, limit: number): Promise<PingRun[]> {
  const rows = await db
    .selectFrom('runs')
    .selectAll()
    .where('job', '=', job)
    .orderBy('id', 'desc')
    .limit(limit)
    .execute();
  return rows.map((row) => ({ ...toRun(row), rid: row.rid }));
}

/** Adds a running run. One that never told of its start has no `startedAt`, and so no duration. */
export async function openPingRun(
  tx: Db,
  { job, slot, rid, startedAt }: Pick<PingRun, 'job' | 'slot' | 'rid' | 'startedAt'>,
  now: number,
): Promise<PingRun> {
  const rows = await newRows(tx, [{ job, trigger: 'ping', slot }], now);
  const row = await tx
    .insertInto('runs')
    .values(rows.map((each) => ({ ...each, status: 'running' as const, started_at: startedAt, rid })))
    .returningAll()
    .executeTakeFirstOrThrow();
  return { ...toRun(row), rid };
}

export async function restartPingRun(tx: Db, runId: number, now: number): Promise<void> {
  await tx.updateTable('runs').set({ started_at: now }).where('id', '=', runId).execute();
}

/** Keeps what an open run has told so far, for its end to add to. */
export async function holdPingReport(tx: Db, runId: number, stats: Run['stats']): Promise<void> {
  await tx
    .updateTable('runs')
    .set({ stats: JSON.stringify(stats) })
    .where('id', '=', runId)
    .execute();
}

/** Whether a run has done the slot, or is doing it. */
export async function isSlotTaken(db: Db, job: string, slot: number): Promise<boolean> {
  const runs = db.selectFrom('runs').select('id').where('job', '=', job).where('slot', '=', slot);
  return (await runs.where('status', 'in', ['running', 'succeeded']).limit(1).executeTakeFirst()) !== undefined;
}

/** What a stored line costs beyond its text. */
const LINE_BYTES = 50;
const LOG_BYTES = sql<number>`sum(length(message) + ${sql.lit(LINE_BYTES)})`;

export async function logSize(db: Db, runId: number): Promise<{ lines: number; bytes: number }> {
  const { lines, bytes } = await db
    .selectFrom('run_logs')
    .select(({ fn }) => [fn.max('line').as('lines'), LOG_BYTES.as('bytes')])
    .where('run_id', '=', runId)
    .executeTakeFirstOrThrow();
  return { lines: Number(lines ?? 0), bytes: Number(bytes ?? 0) };
}

/** The jobs with a run elsewhere that has ended since then. */
export async function pingedSince(db: Db, time: number): Promise<string[]> {
  const runs = db.selectFrom('runs').select('job').distinct().where('ended_at', '>=', time);
  return (await runs.where('trigger', '=', 'ping').execute()).map(({ job }) => job);
}

/** The id of the job's newest run that is one too many, and of the newest whose log is too much. */
export async function pingsOverLimits(db: Db, job: string): Promise<{ runsUpTo?: number; logsUpTo?: number }> {
  const runs = db.selectFrom('runs').select('id').where('job', '=', job).orderBy('id', 'desc');
  const surplus = await runs.offset(MOST_PING_RUNS).limit(1).executeTakeFirst();
  const logs = await runs.innerJoin('run_logs', 'run_id', 'id').select(LOG_BYTES.as('bytes')).groupBy('id').execute();
  let bytes = 0;
  const tooMuch = logs.find((log) => {
    bytes += Number(log.bytes);
    return bytes > MOST_PING_LOG_BYTES;
  });
  return { runsUpTo: surplus?.id, logsUpTo: tooMuch?.id };
}
