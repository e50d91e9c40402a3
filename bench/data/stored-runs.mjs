// Fills a project's state with runs. A few of each job go through the real commit, and the rest are copies of those.
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { sql } from 'kysely';
import { openProject } from '../../dist/job/open-project.js';
import { claimRun } from '../../dist/scheduler/claim-run.js';
import { loadJobs } from '../../dist/scheduler/load-jobs.js';
import { requestRun } from '../../dist/scheduler/operations/request-run.js';
import { releaseRun } from '../../dist/scheduler/release-run.js';
import { settleRun } from '../../dist/scheduler/settle-run.js';
import { registerJobs } from '../../dist/state/jobs/register-jobs.js';
import { openStore } from '../../dist/state/store.js';
import { systemClock } from '../../dist/support/clock.js';

// Enough for every statistic to have a range.
const COMMITTED_PER_JOB = 10;
const STATISTICS = 10;

function report() {
  const stats = Array.from({ length: STATISTICS }, (_, at) => [`statistic_${at}`, 1000 + 20 * Math.random()]);
  const details = { notes: [], stages: {}, lineage: [], rejects: [], profiles: {} };
  return { status: 'succeeded', stats: Object.fromEntries(stats), arrived: [], details };
}

async function commitRuns(root) {
  const project = await openProject({ root, variables: {} });
  const found = await loadJobs(project);
  const store = await openStore(project, systemClock, {});
  await sql`PRAGMA synchronous = OFF`.execute(store.db);
  await store.transaction((tx) => registerJobs(tx, found, store.now()));
  for (const { name } of found.jobs) {
    for (let run = 0; run < COMMITTED_PER_JOB; run++) {
      const { runId } = await requestRun(store, name, {});
      await settleRun(store, await claimRun(store, runId), report());
      await store.transaction((tx) => releaseRun(tx, runId, store.now()));
    }
  }
  await store.close();
}

function copyRuns(root, total) {
  const db = new Database(join(root, '.tidemark/state.db'));
  const committed = db.prepare('SELECT max(id) FROM runs').pluck().get();
  const copy = (table, id) => {
    const columns = db.pragma(`table_info(${table})`).map(({ name }) => (name === id ? `${id} + shift` : `"${name}"`));
    db.exec(`
      WITH RECURSIVE shifts(shift) AS (
        SELECT ${committed} UNION ALL SELECT shift + ${committed} FROM shifts WHERE shift + ${committed} < ${total})
      INSERT INTO ${table} SELECT ${columns.join(', ')} FROM shifts CROSS JOIN ${table}`);
  };
  db.exec('PRAGMA synchronous = OFF; PRAGMA cache_size = -500000');
  copy('runs', 'id');
  copy('run_statistics', 'run_id');
  db.prepare('UPDATE counters SET value = ? WHERE value = ?').run(total, committed);
  db.close();
}

export async function storeRuns(root, total) {
  await commitRuns(root);
  copyRuns(root, total);
}
