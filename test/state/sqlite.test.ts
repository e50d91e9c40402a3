import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'kysely';
import { expect, it } from 'vitest';
import { recoverRuns } from '../../src/scheduler/recover-runs.js';
import { scratch } from '../support/cli.js';
import { manualClock } from '../support/clock.js';
import { manifestOf } from '../support/manifest.js';
import { register, startRun } from '../support/runs.js';
import { openTestStore } from '../support/store.js';

it('allows one scheduler at a time', async () => {
  const { store, openAgain } = await openTestStore();
  const second = await openAgain();
  expect(second.isServed()).toBe(false);
  store.startServing();
  expect(second.isServed()).toBe(true);
  expect(() => second.startServing()).toThrow('Another "tidemark serve" is using');
  await store.close();
  second.startServing();
  expect(second.isServed()).toBe(true);
});

it("recovers a dead holder's run without waiting for its lease", async () => {
  const { store, openAgain } = await openTestStore();
  const holder = await openAgain();
  await register(store, [manifestOf('a')]);
  await startRun(holder, 'a');
  expect(await recoverRuns(store, () => false)).toEqual([]);
  await holder.close();
  expect(await recoverRuns(store, () => false)).toMatchObject([{ status: 'interrupted' }]);
});

it('names a full disk as the cause, and works again once there is room', async () => {
  const { store } = await openTestStore();
  const big = [manifestOf('a', { description: 'x'.repeat(1e6) })];
  await sql`pragma max_page_count = 1`.execute(store.db);
  await expect(register(store, big)).rejects.toThrow('disk is full');
  await sql`pragma max_page_count = 100000`.execute(store.db);
  await expect(register(store, big)).resolves.toBeUndefined();
});

it('leaves a damaged file as it is, and says what to do', async () => {
  const stateDir = scratch({ 'state.db': 'not a database, by any reading of it' });
  await expect(openTestStore(manualClock(), stateDir)).rejects.toThrow(/state\.db cannot be opened.*tidemark restore/);
  expect(readFileSync(join(stateDir, 'state.db'), 'utf8')).toBe('not a database, by any reading of it');
});
