// Fills a project's state with runs. A few of each job go through the real commit, and the rest are copies of those.
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { createJiti } from 'jiti';
import { sql } from 'kysely';

// The build bundles these away, so they come from the source.
const jiti = createJiti(import.meta.url);
const source = (path) => jiti.import(`../../src/${path}.ts`);

// Enough for every statistic to have a range.
const COMMITTED_PER_JOB = 10;
const STATISTICS = 10;

function report() {
  const stats = Array.from({ length: STATISTICS }, (_, at) => [`statistic_${at}`, 1000 + 20 * Math.random()]);
  const details = { notes: [], stages: {}, lineage: [], rejects: [], profiles: {} };
  return { status: 'succeeded', stats: Object.fromEntries(stats), arrived: [], details };
}

async function commitRuns(root) {
  const { openProject } = await source('job/open-project');
  const { claimRun } = await source('scheduler/claim-run');
  const { loadJobs } = await source('scheduler/load-jobs');
  const { requestRun } = await source('scheduler/operations/request-run');
  const { releaseRun } = await source('scheduler/release-run');
  const { settleRun } = await source('scheduler/settle-run');
  const { registerJobs } = await source('state/jobs/register-jobs');
  const { openStore } = await source('state/store');
  const { systemClock } = await source('support/clock');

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
