import { describe, expect, it } from 'vitest';
import { pauseJob, resumeJob } from '../../src/scheduler/operations/pause.js';
import { queueSlots } from '../../src/scheduler/queue-slots.js';
import { jobHealth } from '../../src/state/jobs/job-health.js';
import { listJobs } from '../../src/state/jobs/read-jobs.js';
import { manifestOf } from '../support/manifest.js';
import { register } from '../support/runs.js';
import { testScheduler } from '../support/scheduler.js';

const everyMinute = (overrides = {}) => manifestOf('a', { schedule: '* * * * *', ...overrides });
const nightly = (overrides = {}) => manifestOf('a', { schedule: '0 3 * * *', ...overrides });

const started = (history) => history.filter((line) => !line.endsWith('skipped'));

describe('slots', () => {
  it('prepares a process ahead of a slot, and runs the slot once', async () => {
    const s = await testScheduler([nightly()]);
    expect(await s.turnAt('2026-01-01T02:59:00Z')).toBeUndefined();
    expect(await s.turnAt('2026-01-01T02:59:58Z')).toBe(Date.parse('2026-01-01T03:00:00Z'));
    expect(s.pool.prepared).toEqual(['a']);
    expect(await s.history('a')).toEqual([]);
    await s.turnAt('2026-01-01T03:00:00Z');
    await s.finish('a');
    await s.turn();
    expect(await s.history('a')).toEqual(['03:00 schedule succeeded']);
  });

  it.each([
    ['a stall of six seconds', 'none', '03:00:05', ['03:00 schedule running']],
    ['nine hours of sleep', 'latest', '11:59:59', ['03:00 catch-up running']],
    ['nine hours of sleep', 'none', '11:59:59', ['03:00 schedule skipped']],
  ])('after %s with catch-up %s', async (_, catchUp, wake, expected) => {
    const s = await testScheduler([nightly({ catchUp })]);
    await s.turnAt('2026-01-01T02:59:59Z');
    await s.turnAt(`2026-01-01T${wake}Z`);
    await s.turn();
    expect(await s.history('a')).toEqual(expected);
    expect((await s.job('a')).nextSlot).toBe(Date.parse('2026-01-02T03:00:00Z'));
  });

  it('repeats no slot when the clock is set back, not even after a pause', async () => {
    const s = await testScheduler([nightly()]);
    await s.turnAt('2026-01-01T03:00:00Z');
    await s.finish('a');
    await s.turnAt('2026-01-01T02:00:00Z');
    await pauseJob(s.store, 'a');
    await resumeJob(s.store, 'a');
    await s.turnAt('2026-01-01T03:00:00Z');
    expect(await s.history('a')).toEqual(['03:00 schedule succeeded']);
  });

  it('runs nothing for a yearly job that is first seen on 2 January', async () => {
    const s = await testScheduler([nightly({ schedule: '0 0 1 1 *' })], { start: '2026-01-02T00:00:00Z' });
    expect(await s.turn()).toBeUndefined();
    expect(await s.history('a')).toEqual([]);
    expect((await s.job('a')).nextSlot).toBe(Date.parse('2027-01-01T00:00:00Z'));
  });

  it('makes one run of a slot that several schedulers find due', async () => {
    const s = await testScheduler([everyMinute()]);
    const other = await s.openAgain();
    s.clock.set('2026-01-01T00:01:00Z');
    for (const store of [s.store, other]) await store.transaction((tx) => queueSlots(tx, store.now()));
    expect(await s.history('a')).toEqual(['00:01 schedule queued']);
  });

  it('starts no more runs at once than the concurrency allows', async () => {
    const s = await testScheduler(
      ['a', 'b', 'c'].map((name) => everyMinute({ name })),
      { concurrency: 2 },
    );
    await s.turnAt('2026-01-01T00:01:00Z');
    expect(s.running()).toEqual(['a', 'b']);
    await s.finish('a');
    await s.turn();
    expect(s.running()).toEqual(['b', 'c']);
  });
});

describe('catch-up after ten hours down', () => {
  it('latest: one run, then normal service', async () => {
    const s = await testScheduler([everyMinute()]);
    await s.turnAt('2026-01-01T10:00:20Z');
    await s.finish('a');
    await s.turnAt('2026-01-01T10:01:00Z');
    expect(started(await s.history('a'))).toEqual(['10:00 catch-up succeeded', '10:01 schedule running']);
  });

  it('records the latest hundred slots that do not run, and the older ones together', async () => {
    const s = await testScheduler([everyMinute()]);
    await s.turnAt('2026-01-01T10:00:20Z');
    const [history, [oldest]] = [await s.history('a'), await s.runs('a')];
    expect(history.slice(0, 2)).toEqual(['00:01 schedule skipped', '08:20 schedule skipped']);
    expect(history.slice(100)).toEqual(['09:59 schedule skipped', '10:00 catch-up running']);
    expect(oldest.error.message).toBe(
      'The slot was missed, and catchUp is "latest". So it was with each slot up to 2026-01-01T08:19:00.000Z.',
    );
    expect((await s.job('a')).runCounts).toEqual({ skipped: 101 });
  });

  it('all: the latest slots up to the limit, in order, and the live slot after them', async () => {
    const s = await testScheduler([everyMinute({ catchUp: 'all', catchUpLimit: 3 })]);
    await s.turnAt('2026-01-01T10:00:20Z');
    await s.finish('a');
    await s.turnAt('2026-01-01T10:01:00Z');
    expect(started(await s.history('a'))).toEqual([
      '09:58 catch-up succeeded',
      '09:59 catch-up running',
      '10:00 catch-up queued',
      '10:01 schedule queued',
    ]);
  });
});

describe('overlap', () => {
  it('skip: records the slot as skipped, says why, and fails nothing', async () => {
    const s = await testScheduler([everyMinute()]);
    await s.turnAt('2026-01-01T00:01:00Z');
    await s.turnAt('2026-01-01T00:02:00Z');
    expect(await s.history('a')).toEqual(['00:01 schedule running', '00:02 schedule skipped']);
    expect((await s.runs('a'))[1].error.message).toBe('Run 1 was still running.');
    expect(await s.job('a')).toMatchObject({ runCounts: { skipped: 1 }, consecutiveFailures: 0 });
  });

  it('queue: runs slots one after another, and bounds the queue', async () => {
    const s = await testScheduler([everyMinute({ overlap: 'queue', catchUpLimit: 2 })]);
    for (const minute of [1, 2, 3, 4]) await s.turnAt(`2026-01-01T00:0${minute}:00Z`);
    await s.finish('a');
    await s.turn();
    expect((await s.runs('a')).map((run) => run.status)).toEqual(['succeeded', 'running', 'queued', 'skipped']);
  });
});

describe('pause', () => {
  it('replays nothing after four days, and nothing is stale', async () => {
    const s = await testScheduler([nightly({ catchUp: 'all', graceMs: 60_000 })]);
    expect(await pauseJob(s.store, 'a')).toBe(true);
    await s.turnAt('2026-01-05T12:00:00Z');
    expect(await s.job('a')).toMatchObject({ deadline: null, nextSlot: null });
    expect(await resumeJob(s.store, 'a')).toBe(true);
    await s.turn();
    expect(await s.history('a')).toEqual(Array(5).fill('03:00 schedule skipped'));
    expect((await s.job('a')).deadline).toBe(Date.parse('2026-01-06T03:01:00Z'));
  });

  it('cancels queued slots, lets the running run end, and outlasts an edit', async () => {
    const s = await testScheduler([everyMinute({ overlap: 'queue' })]);
    await s.turnAt('2026-01-01T00:01:00Z');
    await s.turnAt('2026-01-01T00:02:00Z');
    await pauseJob(s.store, 'a');
    await s.finish('a');
    await register(s.store, [nightly()]);
    await s.turnAt('2026-01-02T03:00:00Z');
    expect(await s.history('a')).toEqual(['00:01 schedule succeeded', '00:02 schedule cancelled']);
    expect((await s.job('a')).deadline).toBeNull();
  });

  it('records the slots that were due before it, and those of each schedule that the job had during it', async () => {
    const s = await testScheduler([nightly({ schedule: '0 * * * *' })]);
    s.clock.set('2026-01-01T01:10:00Z');
    await pauseJob(s.store, 'a');
    s.clock.set('2026-01-01T02:40:00Z');
    await register(s.store, [nightly({ schedule: '30 * * * *' })]);
    s.clock.set('2026-01-01T04:10:00Z');
    await resumeJob(s.store, 'a');
    expect(await s.history('a')).toEqual(['01:00', '02:00', '03:30'].map((slot) => `${slot} schedule skipped`));
  });

  it('does not excuse a stale job that is resumed without having been paused', async () => {
    const s = await testScheduler([nightly()]);
    s.clock.set('2026-01-03T00:00:00Z');
    expect(await resumeJob(s.store, 'a')).toBe(false);
    expect(jobHealth(await s.job('a'), s.clock.now()).status).toBe('stale');
  });
});

describe('changes to job files', () => {
  it('keeps the numbers of a job that breaks, runs the others, and catches up once it is mended', async () => {
    const other = everyMinute({ name: 'b' });
    const s = await testScheduler([everyMinute(), other]);
    await s.turnAt('2026-01-01T00:01:00Z');
    await Promise.all([s.finish('a'), s.finish('b')]);
    const before = await s.job('a');
    await register(s.store, [other], [{ name: 'a', file: 'jobs/a.ts', error: 'jobs/a.ts: no such zone' }]);
    await s.turnAt('2026-01-01T00:05:00Z');
    expect(s.running()).toEqual(['b']);
    expect(await s.job('a')).toEqual({ ...before, loadError: 'jobs/a.ts: no such zone' });

    await register(s.store, [everyMinute(), other]);
    await s.turn();
    expect(started(await s.history('a'))).toEqual(['00:01 schedule succeeded', '00:05 catch-up running']);
  });

  it.each([
    ['its schedule changes', [everyMinute()]],
    ['it is removed', []],
  ])('records a slot that was due when %s', async (_, jobs) => {
    const s = await testScheduler([nightly()]);
    s.clock.set('2026-01-01T04:00:10Z');
    await register(s.store, jobs);
    await s.turn();
    expect(await s.history('a')).toEqual(['03:00 schedule skipped']);
  });

  it('drops a removed job, and starts its schedule afresh if it returns', async () => {
    const s = await testScheduler([everyMinute()]);
    await s.turnAt('2026-01-01T00:01:00Z');
    await register(s.store, []);
    await s.finish('a');
    await s.turnAt('2026-01-02T00:00:30Z');
    expect(await listJobs(s.store.db)).toEqual([]);

    await register(s.store, [everyMinute()]);
    await s.turn();
    expect(await s.history('a')).toEqual(['00:01 schedule succeeded']);
    expect(jobHealth(await s.job('a'), s.clock.now()).status).toBe('healthy');
  });

  it.each([
    ['a healthy job late', '2026-01-01T02:00:10Z', 'new'],
    ['a stale job fresh', '2026-01-01T09:00:10Z', 'stale'],
  ])('does not make %s by a new schedule', async (_, time, status) => {
    const s = await testScheduler([nightly()]);
    s.clock.set(time);
    await register(s.store, [everyMinute()]);
    const job = await s.job('a');
    expect(jobHealth(job, s.clock.now()).status).toBe(status);
    expect(job.nextSlot).toBe(s.clock.now() + 50_000);
  });
});

it('a first run of unknown length is not late until it is stuck, unless it began late', async () => {
  const { turnAt, finish, job } = await testScheduler([manifestOf('a', { schedule: '*/10 * * * *' })]);
  const deadline = async () => new Date((await job('a')).deadline).toISOString().slice(11, 16);
  await turnAt('2026-01-01T00:10:00Z');
  expect(await deadline()).toBe('01:10');
  await finish('a', { status: 'failed', error: { message: 'no', permanent: true } });
  expect(await deadline()).toBe('00:11');
  await turnAt('2026-01-01T00:20:00Z');
  expect(await deadline()).toBe('00:11');
});
