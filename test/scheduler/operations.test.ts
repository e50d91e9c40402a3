import { describe, expect, it } from 'vitest';
import { keepHouse } from '../../src/scheduler/keep-house.js';
import { requestBackfill } from '../../src/scheduler/operations/backfill.js';
import { cancelRun, cancelRunsOf } from '../../src/scheduler/operations/cancel.js';
import { requestRun, rerun } from '../../src/scheduler/operations/request-run.js';
import { currentBackfill } from '../../src/state/runs/backfill-progress.js';
import { appendLog, readLog } from '../../src/state/runs/logs.js';
import { listRuns, recentRuns } from '../../src/state/runs/read-runs.js';
import { manifestOf } from '../support/manifest.js';
import { failure, finishRun, register } from '../support/runs.js';
import { testScheduler } from '../support/scheduler.js';

const DAY = 86_400_000;
const hourly = (name) => manifestOf(name, { schedule: '0 * * * *', params: { n: { type: 'number', default: 1 } } });
const range = { from: Date.parse('2025-12-01T01:00:00Z'), to: Date.parse('2025-12-01T03:00:00Z') };

describe('requests', () => {
  it.each([
    ['b', {}, 'There is no job "b" (found: a).'],
    ['a', { params: { m: '1' } }, 'no parameter "m"'],
    ['a', { params: { n: 'many' } }, 'expected a number'],
    ['a', { inputs: { orders: 'x.csv' } }, 'no input "orders"'],
  ])('refuses %s with %j and records no run', async (job, options, message) => {
    const s = await testScheduler([hourly('a')]);
    await expect(requestRun(s.store, job, options)).rejects.toThrow(message);
    expect(await s.runs()).toEqual([]);
  });

  it('refuses a job that does not load', async () => {
    const s = await testScheduler([]);
    await register(s.store, [], [{ name: 'a', file: 'jobs/a.ts', error: 'jobs/a.ts: Unexpected token' }]);
    await expect(requestRun(s.store, 'a')).rejects.toThrow('Unexpected token');
  });

  it('reruns an ended run with its slot and parameters', async () => {
    const s = await testScheduler([hourly('a')]);
    const { runId } = await finishRun(s.store, 'a', failure(), { slot: 5000, params: { n: 2 } });
    const again = await rerun(s.store, runId);
    expect(again).toMatchObject({ status: 'queued', slot: 5000, params: { n: 2 }, attempt: 1 });
    await expect(rerun(s.store, again.runId)).rejects.toThrow('still queued');
  });

  it('cancels a queued run at once, and has a running one stopped', async () => {
    const s = await testScheduler([hourly('a')]);
    const [first, second] = [await requestRun(s.store, 'a'), await requestRun(s.store, 'a')];
    await s.turn();
    expect((await cancelRun(s.store, second.runId)).status).toBe('cancelled');
    await cancelRun(await s.openAgain(), first.runId);
    s.clock.advance(1000);
    await expect.poll(async () => (await s.job('a')).runCounts).toEqual({ cancelled: 2 });
    expect((await s.job('a')).consecutiveFailures).toBe(0);
    await expect(cancelRun(s.store, first.runId)).rejects.toThrow('it has ended');
  });
});

describe('backfill', () => {
  it('runs old slots in order, and moves neither the last success nor the deadline', async () => {
    const s = await testScheduler([hourly('a')]);
    const { deadline } = await s.job('a');
    expect(await requestBackfill(s.store, 'a', range)).toMatchObject({ queued: 3, total: 3 });
    await s.turn();
    await s.finish('a');
    await s.turn();
    expect(await s.history('a')).toEqual([
      '01:00 backfill succeeded',
      '02:00 backfill running',
      '03:00 backfill queued',
    ]);
    expect(await currentBackfill(s.store.db, 'a')).toEqual({ ...range, total: 3, done: 1, failed: 0, left: 2 });
    expect(await s.job('a')).toMatchObject({ deadline, lastSuccessAt: null });
    expect((await rerun(s.store, 1)).trigger).toBe('backfill');
  });

  it('resumes with the slots that failed or were cancelled', async () => {
    const s = await testScheduler([hourly('a')]);
    await requestBackfill(s.store, 'a', range);
    expect((await requestBackfill(s.store, 'a', range)).queued).toBe(0);
    for (const report of [{}, failure()]) await s.turn().then(() => s.finish('a', report));
    expect(await cancelRunsOf(s.store, 'a', 'backfill')).toBe(1);
    expect(await currentBackfill(s.store.db, 'a')).toBeUndefined();
    expect(await requestBackfill(s.store, 'a', range)).toMatchObject({ queued: 2, done: 1 });
    expect(await requestBackfill(s.store, 'a', { ...range, again: true })).toMatchObject({ queued: 1, done: 0 });
  });

  it('does not take a slot for done that was run with other parameters', async () => {
    const s = await testScheduler([hourly('a')]);
    const ask = (params) => requestBackfill(s.store, 'a', { ...range, to: range.from, params });
    await ask({ n: '2' });
    await s.turn().then(() => s.finish('a'));
    expect(await ask({ n: '3' })).toMatchObject({ queued: 1, done: 0 });
    expect(await ask({ n: 2 })).toMatchObject({ queued: 0, done: 1 });
  });

  it('lets a live slot go next, and leaves a place free for other jobs', async () => {
    const s = await testScheduler([hourly('a'), hourly('b')], { concurrency: 2 });
    for (const job of ['a', 'b']) await requestBackfill(s.store, job, range);
    await s.turn();
    expect(s.running()).toEqual(['a']);
    await s.turnAt('2026-01-01T01:00:00Z');
    await s.finish('a');
    await s.turn();
    expect([...s.pool.running.values()].map(({ request }) => request.trigger)).toEqual(['schedule', 'schedule']);
  });

  it.each([
    [hourly('a'), { from: Date.parse('2027-01-01'), to: Date.parse('2027-02-01') }, 'no past slot'],
    [hourly('a'), { from: 0, to: range.to }, 'more than 10000 slots'],
    [manifestOf('a'), range, 'has no schedule'],
  ])('refuses a range that it cannot run (%#)', async (job, asked, message) => {
    const s = await testScheduler([job]);
    await expect(requestBackfill(s.store, 'a', asked)).rejects.toThrow(message);
    expect(await s.runs()).toEqual([]);
  });
});

describe('history', () => {
  it('pages newest first, and gives the latest runs of every job', async () => {
    const s = await testScheduler([hourly('a'), hourly('b')]);
    for (const job of ['a', 'b', 'a', 'a']) await finishRun(s.store, job);
    await requestRun(s.store, 'a');
    const ids = (runs) => runs.map((run) => run.runId);
    expect(ids(await listRuns(s.store.db, { job: 'a', status: 'succeeded', before: 4, limit: 5 }))).toEqual([3, 1]);
    const recent = await recentRuns(s.store.db, 2);
    expect([ids(recent.get('a')), ids(recent.get('b'))]).toEqual([[4, 3], [2]]);
  });

  it("drops logs, then runs, but changes none of a job's numbers and keeps its last run", async () => {
    const retention = { runsMs: 10 * DAY, logsMs: DAY, versionsMs: DAY };
    const s = await testScheduler([hourly('a')], { retention });
    const line = { line: 1, time: s.clock.now(), level: 'info', source: 'log', message: 'hello' };
    for (const report of [{ stats: { rows: 1 } }, failure()]) {
      const { runId } = await finishRun(s.store, 'a', report);
      await s.store.transaction((tx) => appendLog(tx, runId, [line]));
    }
    const before = await s.job('a');
    const keptAfter = async (days) => {
      s.clock.advance(days * DAY);
      await keepHouse(s.services);
      return Promise.all(
        (await s.runs('a')).map(async ({ runId }) => [runId, (await readLog(s.store.db, runId)).length]),
      );
    };
    expect(await keptAfter(0.5)).toEqual([
      [1, 1],
      [2, 1],
    ]);
    expect(await keptAfter(1)).toEqual([
      [1, 0],
      [2, 1],
    ]);
    expect(await keptAfter(10)).toEqual([[2, 1]]);
    expect(await s.job('a')).toEqual(before);
    expect((await finishRun(s.store, 'a')).runId).toBe(3);
  });
});
