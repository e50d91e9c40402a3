import { describe, expect, it } from 'vitest';
import { decideJobDrift } from '../../src/state/statistics/decide-drift.js';
import { runStatistics, statisticHistory } from '../../src/state/statistics/history.js';
import { jobSeries } from '../../src/state/statistics/job-series.js';
import { latestStatistics } from '../../src/state/statistics/latest.js';
import { backtest } from '../../src/stats/backtest.js';
import { DURATION } from '../../src/stats/run-stats.js';
import { manualClock } from '../support/clock.js';
import { manifestOf } from '../support/manifest.js';
import { endRun, failure, register, reportOf, startRun } from '../support/runs.js';
import { openTestStore } from '../support/store.js';
import { DAY, isWeekend, MONDAY, randomness } from './series.js';

const ROWS = 'orders.records_read';

/** A daily job whose runs are given as their statistics, or as a number of rows. */
async function dailyJob(drift = {}, overrides = {}) {
  const { store, clock } = await openTestStore(manualClock(MONDAY));
  const inputs = ['orders', 'refunds'].map((name) => ({ name, kind: 'files' }));
  await register(store, [manifestOf('job', { inputs, drift: { ...manifestOf('job').drift, ...drift }, ...overrides })]);
  const run = async (stats, { takes = 1000, report = {}, next = DAY, ...request } = {}) => {
    const claim = await startRun(store, 'job', request);
    clock.advance(takes);
    const given = typeof stats === 'number' ? { [ROWS]: stats } : stats;
    const ended = await endRun(store, claim, { stats: given, arrived: ['orders'], ...report });
    clock.advance(next - takes);
    return ended;
  };
  const repeat = async (count, stats, options = {}) => {
    for (let done = 0; done < count; done++)
      await run(typeof stats === 'function' ? stats(new Date(clock.now())) : stats, options);
  };
  return { store, clock, run, repeat, latest: () => latestStatistics(store.db, 'job') };
}

const rebuild = { report: { details: { ...reportOf().details, rebuild: 'asked for' } } };

describe('a run', () => {
  it('says in words what was expected and what was seen, and still succeeds', async () => {
    const { run, repeat, store } = await dailyJob();
    await repeat(10, { [ROWS]: 10_000, 'orders.note.null_rate': 0 });
    const { status, drift, runId } = await run({ [ROWS]: 5000, 'orders.note.null_rate': 0.4 });
    expect(status).toBe('succeeded');
    expect(drift).toEqual([
      expect.stringMatching(/^orders.records_read was 5,000; expected 7,\d{3} to 13,\d{3}\.$/),
      'orders.note.null_rate was 40%; expected 0% to 2%.',
    ]);
    expect((await runStatistics(store.db, runId)).map(({ drifted }) => drifted)).toEqual([false, true, true]);
  });

  it('is slow, not drifted, when it takes far longer than usual', async () => {
    const { run, repeat, latest } = await dailyJob({ block: true });
    await repeat(10, 100);
    expect(await run(100, { takes: 60_000 })).toMatchObject({ status: 'succeeded', drift: [] });
    expect((await latest()).duration).toMatchObject({ name: DURATION, value: 60, drifted: true });
  });

  it('changes neither baseline nor latest statistics when idle or failed', async () => {
    const { run, repeat, latest, store } = await dailyJob();
    await repeat(10, 1000);
    await run(500);
    const before = await latest();
    await run({}, { report: { status: 'idle', arrived: [] } });
    await run(3, { report: { ...failure(), arrived: [] } });
    expect(await latest()).toEqual(before);
    expect(await statisticHistory(store.db, 'job', 100)).toHaveLength(11);
  });

  it.each([
    ['rebuild', rebuild],
    ['backfill', { trigger: 'backfill' }],
  ])('is compared only with its like when it is a %s', async (_, options) => {
    const { run, repeat } = await dailyJob();
    await repeat(8, 1000);
    expect((await run(90_000, options)).drift).toEqual([]);
    await repeat(7, 90_000, options);
    expect((await run(1000, options)).drift).toHaveLength(1);
    expect((await run(1000)).drift).toEqual([]);
  });

  it('does not take an input with nothing new for an empty one', async () => {
    const { run, repeat, latest } = await dailyJob();
    await repeat(8, { [ROWS]: 1000, 'refunds.records_read': 50 }, { report: { arrived: ['orders', 'refunds'] } });
    expect((await run({ [ROWS]: 1000, 'refunds.records_read': 0 })).drift).toEqual([]);
    expect((await latest()).statistics).toContainEqual(
      expect.objectContaining({ name: 'refunds.records_read', value: 50 }),
    );
    expect((await run(0)).drift).toHaveLength(1);
  });

  it('has only its fixed bounds when drift is off', async () => {
    const { run, repeat } = await dailyJob({ enabled: false, bounds: { [ROWS]: { min: 10 } } });
    await repeat(8, 1000);
    expect((await run(20)).drift).toEqual([]);
    expect((await run(9)).drift).toEqual(['orders.records_read was 9; expected at least 10.']);
  });

  it('may have statistics named like the parts of an object', async () => {
    const { run, repeat } = await dailyJob();
    const stats = (value) => JSON.parse(`{"__proto__": ${value}, "constructor": ${value}}`);
    await repeat(8, stats(100));
    expect((await run(stats(1))).drift).toHaveLength(2);
  });
});

describe('accepting', () => {
  const working = (rows) => (date) => (isWeekend(date) ? rows / 10 : rows);

  it('ends the drift at once, and expects the new level with the old pattern', async () => {
    const { run, repeat, latest, store } = await dailyJob();
    await repeat(39, working(1000));
    await run(4000);
    expect((await decideJobDrift(store, 'job', 'accepted')).settled).toMatchObject([
      { name: ROWS, figures: { value: 4000 } },
    ]);
    expect((await latest()).statistics).toEqual([{ name: ROWS, value: 4000, drifted: false }]);
    expect((await decideJobDrift(store, 'job', 'accepted')).settled).toEqual([]);
    for (const rows of [400, 400, 4000]) expect((await run(rows)).drift).toEqual([]);
    expect((await run(1000)).drift).toHaveLength(1);
  });

  it.each([{}, { trigger: 'backfill' }])(
    'is the only way past a block, however often the data comes: %j',
    async (how) => {
      const { run, repeat, store } = await dailyJob({ block: true });
      await repeat(40, working(1000), how);
      for (let attempt = 0; attempt < 8; attempt++) {
        const { status, error } = await run(40, { ...how, next: DAY / 10 });
        expect(status).toBe('failed');
        expect(error.message).toMatch(/orders.records_read was 40; expected .*"tidemark accept job"/s);
      }
      await decideJobDrift(store, 'job', 'accepted');
      expect((await run(40, how)).status).toBe('succeeded');
    },
  );

  it('teaches a weekday that has drifted twice running, and leaves the other days alone', async () => {
    const { repeat, run, store, clock } = await dailyJob();
    const closedOnSundays = (date) => (date.getUTCDay() === 0 ? 0 : 1000);
    await repeat(28, 1000);
    await repeat(14, closedOnSundays);
    expect((await decideJobDrift(store, 'job', 'accepted')).settled).toHaveLength(1);
    for (let day = 0; day < 15; day++) expect((await run(closedOnSundays(new Date(clock.now())))).drift).toEqual([]);
    expect((await run(0)).drift).toHaveLength(1);
  });

  it('lets a blocked run through once, as a one-off', async () => {
    const { repeat, run, store } = await dailyJob({ block: true });
    await repeat(10, 1000);
    await run(100);
    await decideJobDrift(store, 'job', 'one-off');
    const statuses = [];
    for (const rows of [101, 100, 1000]) statuses.push((await run(rows)).status);
    expect(statuses).toEqual(['succeeded', 'failed', 'succeeded']);
  });

  it('works on a drift that format 4 recorded', async () => {
    const { repeat, run, store, latest } = await dailyJob();
    await repeat(10, 1000);
    await run(100);
    const { drift, ...old } = await latest();
    await store.db
      .updateTable('job_statistics')
      .set({ latest: JSON.stringify(old) })
      .execute();
    await store.db.updateTable('run_statistics').set({ drift: null }).execute();
    expect((await latest()).drift).toMatchObject({ isOpen: true, findings: [{ name: ROWS }] });
    expect((await decideJobDrift(store, 'job', 'accepted')).settled).toHaveLength(1);
    expect((await latest()).drift).toBeUndefined();
    expect((await run(100)).drift).toEqual([]);
  });

  it('cannot move a fixed bound', async () => {
    const { run, latest, store } = await dailyJob({ bounds: { [ROWS]: { max: 10 } } });
    await run(11);
    expect(await decideJobDrift(store, 'job', 'accepted')).toMatchObject({
      settled: [],
      outOfBounds: [{ name: ROWS }],
    });
    expect((await latest()).statistics).toMatchObject([{ high: 10, drifted: true }]);
  });
});

describe('baselines', () => {
  it('give live runs the very ranges that a backtest of the job finds', async () => {
    const { repeat, store } = await dailyJob({}, { timezone: 'Asia/Tokyo' });
    const { normal } = randomness(1);
    const stats = () => ({ 'orders.x.mean': normal(), 'orders.x.count': 40, 'orders.x.stddev': 9 + normal() });
    await repeat(60, stats, { next: DAY / 3 });
    const series = await jobSeries(store.db, 'job', 'orders.x.mean');
    const live = (await statisticHistory(store.db, 'job', 100)).map(({ statistics }) => statistics[1]);
    expect(backtest(series.points, series).map(({ low, high }) => [low, high])).toEqual(
      live.map(({ low = null, high = null }) => [low, high]),
    );
    expect(live.at(-1).high).toBeGreaterThan(0);
  });

  it('outlive the runs that they learned from', async () => {
    const { run, repeat, store } = await dailyJob();
    await repeat(10, 1000);
    await store.db.deleteFrom('runs').execute();
    expect(await statisticHistory(store.db, 'job', 100)).toEqual([]);
    expect((await run(500)).drift).toHaveLength(1);
  });

  it('do not grow with the number of runs, nor with names that keep changing', async () => {
    const { repeat, store } = await dailyJob();
    const size = async () => JSON.stringify(await store.db.selectFrom('baselines').selectAll().execute()).length;
    let made = 10_000;
    const stats = () => Object.fromEntries(Array.from({ length: 100 }, () => [`file_${made++}`, 1]));
    await repeat(10, stats, { next: 2000 });
    const early = await size();
    await repeat(30, stats, { next: 2000 });
    expect(await size()).toBeLessThan(early * 1.05);
  });
});
