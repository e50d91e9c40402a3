import { cpSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, it } from 'vitest';
import { listRuns } from '../../src/state/runs/read-runs.js';
import { scratch } from '../support/cli.js';
import { manualClock } from '../support/clock.js';
import { manifestOf } from '../support/manifest.js';
import { finishRun, register } from '../support/runs.js';
import { openTestStore } from '../support/store.js';

it.each([
  ['succeeded', 1],
  ['failed', 0],
])('goes on waiting where format 4 had seen that one of two jobs %s', async (status, count) => {
  const stateDir = scratch();
  cpSync(join(import.meta.dirname, '../releases/4/state/state.db'), join(stateDir, 'state.db'));
  const old = new Database(join(stateDir, 'state.db'));
  old.prepare("update jobs set upstream = ? where name = 'orders'").run(JSON.stringify({ amounts: status }));
  old.close();

  const { store } = await openTestStore(manualClock('2026-12-21'), stateDir);
  await register(store, [manifestOf('amounts'), manifestOf('b'), manifestOf('orders', { after: ['amounts', 'b'] })]);
  await finishRun(store, 'b');
  expect(await listRuns(store.db, { job: 'orders', status: 'queued', limit: 9 })).toHaveLength(count);
});
