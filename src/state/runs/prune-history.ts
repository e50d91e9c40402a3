import { setImmediate } from 'node:timers/promises';
import type { SelectQueryBuilder } from 'kysely';
import type { Project } from '../../job/project.js';
import type { Db, Store } from '../store.js';
import type { Tables } from '../tables.js';
import { pingedSince, pingsOverLimits } from './ping-runs.js';

// A batch is one transaction, and slots wait for it.
const RUNS_AT_ONCE = 200;
const LINES_AT_ONCE = 2000;
const LATELY_MS = 3_600_000;

type Rows<Table extends keyof Tables> = SelectQueryBuilder<Tables, Table, object>;
type Filter<Table extends keyof Tables> = (rows: Rows<Table>) => Rows<Table>;

/** Deletes old runs and logs. The run that last decided a job's health stays, with its log, however old. */
export async function pruneHistory(store: Store, { runsMs, logsMs }: Project['retention']): Promise<void> {
  const now = store.now();
  for (const job of await pingedSince(store.db, now - LATELY_MS)) await trimPings(store, job);
  await inBatches(store, (tx) => pruneLogs(tx, (lines) => lines.where('time', '<', now - Math.min(logsMs, runsMs))));
  await inBatches(store, (tx) => pruneRuns(tx, (runs) => runs.where('ended_at', '<', now - runsMs)));
}

/** Others decide how often a job pings, and how much it says, so age alone would not bound its history. */
async function trimPings(store: Store, job: string): Promise<void> {
  const { runsUpTo, logsUpTo } = await pingsOverLimits(store.db, job);
  const upTo = (db: Db, id: number) => db.selectFrom('runs').select('id').where('job', '=', job).where('id', '<=', id);
  if (logsUpTo !== undefined)
    await inBatches(store, (tx) => pruneLogs(tx, (lines) => lines.where('run_id', 'in', upTo(tx, logsUpTo))));
  if (runsUpTo !== undefined)
    await inBatches(store, (tx) => pruneRuns(tx, (runs) => runs.where('id', 'in', upTo(tx, runsUpTo))));
}

async function inBatches(store: Store, prune: (tx: Db) => Promise<boolean>): Promise<void> {
  while (await store.transaction(prune)) await setImmediate();
}

function keptRuns(db: Db) {
  return db
    .selectFrom('jobs')
    .select('last_run_id as id')
    .where('last_run_id', 'is not', null)
    .where('removed', '=', 0)
    .unionAll(db.selectFrom('leases').select('run_id as id'))
    .unionAll(db.selectFrom('runs').select('id').where('status', '=', 'running'))
    .$narrowType<{ id: number }>();
}

async function pruneLogs(tx: Db, old: Filter<'run_logs'>): Promise<boolean> {
  const lines = await old(tx.selectFrom('run_logs'))
    .select('run_id')
    .where('run_id', 'not in', keptRuns(tx))
    .limit(LINES_AT_ONCE)
    .execute();
  if (lines.length === 0) return false;
  await tx
    .deleteFrom('run_logs')
    .where('run_id', 'in', [...new Set(lines.map((line) => line.run_id))])
    .execute();
  return true;
}

async function pruneRuns(tx: Db, old: Filter<'runs'>): Promise<boolean> {
  const runs = await old(tx.selectFrom('runs'))
    .select('id')
    .where('id', 'not in', keptRuns(tx))
    .limit(RUNS_AT_ONCE)
    .execute();
  if (runs.length === 0) return false;
  const ids = runs.map((run) => run.id);
  await tx.deleteFrom('run_logs').where('run_id', 'in', ids).execute();
  await tx.deleteFrom('runs').where('id', 'in', ids).execute();
  return true;
}
