import { setImmediate } from 'node:timers/promises';
import type { Project } from '../../job/project.js';
import type { Db, Store } from '../store.js';

// A batch is one transaction, and slots wait for it.
const RUNS_AT_ONCE = 200;
const LINES_AT_ONCE = 2000;

/** Deletes old runs and logs. The run that last decided a job's health stays, with its log, however old. */
export async function pruneHistory(store: Store, { runsMs, logsMs }: Project['retention']): Promise<void> {
  const now = store.now();
  await inBatches(store, (tx) => pruneLogs(tx, now - Math.min(logsMs, runsMs)));
  await inBatches(store, (tx) => pruneRuns(tx, now - runsMs));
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
    .$narrowType<{ id: number }>();
}

async function pruneLogs(tx: Db, before: number): Promise<boolean> {
  const lines = await tx
    .selectFrom('run_logs')
    .select('run_id')
    .where('time', '<', before)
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

async function pruneRuns(tx: Db, before: number): Promise<boolean> {
  const runs = await tx
    .selectFrom('runs')
    .select('id')
    .where('ended_at', '<', before)
    .where('id', 'not in', keptRuns(tx))
    .limit(RUNS_AT_ONCE)
    .execute();
  if (runs.length === 0) return false;
  const ids = runs.map((run) => run.id);
  await tx.deleteFrom('run_logs').where('run_id', 'in', ids).execute();
  await tx.deleteFrom('runs').where('id', 'in', ids).execute();
  return true;
}
