import { describe, expect, it } from 'vitest';
import { requestBackfill } from '../../src/scheduler/operations/backfill.js';
import { cancelRun } from '../../src/scheduler/operations/cancel.js';
import { pauseJob, resumeJob } from '../../src/scheduler/operations/pause.js';
import { requestRun, rerun } from '../../src/scheduler/operations/request-run.js';
import { pruneHistory } from '../../src/state/runs/prune-history.js';
import { queueRuns } from '../../src/state/runs/queue-runs.js';
import { openPings, pingJob, rid } from '../pings/support.js';
import { manifestOf } from '../support/manifest.js';
import { register } from '../support/runs.js';

const [MINUTE, HOUR] = [60_000, 3_600_000];
const at = (time) => Date.parse(`2026-01-01T${time}Z`);
const hourly = (options = {}) => [pingJob('backup', { schedule: '0 * * * *', ...options })];

describe('a run elsewhere', () => {
  it('lasts from its start to its end, and has no duration without a start', async () => {
    const { ping, clock, outcomes, metric } = await openPings();
    await ping();
    expect(await metric('job_last_success_unixtime')).toBe(clock.now() / 1000);
    expect([await metric('job_duration_seconds_count'), await metric('job_last_duration_seconds')]).toEqual([
      0,
      undefined,
    ]);
    await ping('/start');
    expect(await metric('job_running_since_timestamp_seconds')).toBe(clock.now() / 1000);
    clock.advance(90_000);
    await ping('/0');
    expect(await outcomes()).toEqual(['succeeded', 'succeeded 90']);
    expect([await metric('job_duration_seconds_count'), await metric('job_duration_seconds_sum')]).toEqual([1, 90]);
    expect(await metric('job_running_since_timestamp_seconds')).toBeUndefined();
  });

  it('fails with its exit code and its last words, and is not retried', async () => {
    const { ping, lastRun, job, turn, outcomes } = await openPings();
    await ping('/3', 'reading\nno space left\n');
    expect((await lastRun()).error.message).toMatch(/^The job exited with code 3\. It ended with: no space left\n/);
    await ping('/fail');
    await turn();
    expect(await outcomes()).toEqual(['failed', 'failed']);
    expect(await job('backup')).toMatchObject({ consecutiveFailures: 2, failure: { reason: 'reported' } });
  });

  it('is paired by rid where runs overlap', async () => {
    const { ping, clock, outcomes, job, runs } = await openPings();
    for (const step of [
      `/start?rid=${rid(1)}`,
      `/start?rid=${rid(2)}`,
      `/start?rid=${rid(3)}`,
      `?rid=${rid(1)}`,
      `/1?rid=${rid(3)}`,
      `?rid=${rid(4)}`,
    ]) {
      await ping(step);
      clock.advance(MINUTE);
    }
    expect(await outcomes()).toEqual(['succeeded 180', 'running', 'failed 120', 'succeeded']);
    const [, open] = await runs();
    expect(await job('backup')).toMatchObject({ runningRunId: open.runId, runningSince: open.startedAt });
  });

  it("is interrupted by the next start, unless that is the client's retry", async () => {
    const { ping, clock, outcomes } = await openPings();
    await ping('/start');
    clock.advance(HOUR);
    await ping('/start');
    clock.advance(2000);
    await ping('/start');
    clock.advance(5000);
    await ping();
    expect(await outcomes()).toEqual(['interrupted 3600', 'succeeded 5']);
  });

  it('is not opened by a start that its own end has overtaken', async () => {
    const { ping, outcomes } = await openPings();
    await ping(`?rid=${rid(1)}`);
    await ping(`/start?rid=${rid(1)}`);
    expect(await outcomes()).toEqual(['succeeded']);
  });

  it('ends once, however often its client sends the end', async () => {
    const { ping, clock, outcomes } = await openPings();
    for (const ending of ['/start', '/1', '/1', '', '']) {
      await ping(`${ending}?rid=${rid(1)}`);
      clock.advance(10_000);
    }
    clock.advance(HOUR);
    await ping(`?rid=${rid(1)}`);
    expect(await outcomes()).toEqual(['failed 10', 'succeeded', 'succeeded']);
  });

  it.each([
    ['a success', '/fail', '', 1],
    ['a timeout', '', undefined, 0],
    ['a failure', '', '/fail', 1],
  ])('that ends after a newer one, with %s, hides no failure and makes up none', async (_, newer, older, failures) => {
    const { ping, clock, turn, job } = await openPings([pingJob('backup', { timeoutMs: HOUR })]);
    for (const step of [`/start?rid=${rid(1)}`, `/start?rid=${rid(2)}`, `${newer}?rid=${rid(2)}`]) await ping(step);
    if (older !== undefined) await ping(`${older}?rid=${rid(1)}`);
    clock.advance(HOUR);
    await turn();
    expect(await job('backup')).toMatchObject({ consecutiveFailures: failures, runningSince: null });
  });

  it('that never ends is stuck, and then timed out', async () => {
    const { ping, clock, turn, outcomes, metric, job } = await openPings();
    await ping('/start');
    clock.advance(2 * HOUR);
    await turn();
    const overLimit =
      clock.now() / 1000 -
      (await metric('job_running_since_timestamp_seconds')) -
      (await metric('job_running_limit_seconds'));
    expect([await outcomes(), overLimit]).toEqual([['running'], 3600]);
    clock.advance(22 * HOUR);
    await turn();
    expect(await job('backup')).toMatchObject({ runningSince: null, failure: { reason: 'timeout' } });
    await ping();
    expect(await outcomes()).toEqual(['timed_out 86400', 'succeeded']);
  });

  it('keeps to its own timeout, and can be cancelled', async () => {
    const { ping, clock, turn, outcomes, store, lastRun } = await openPings([pingJob('backup', { timeoutMs: MINUTE })]);
    await ping('/start');
    clock.advance(MINUTE);
    await turn();
    await ping('/start');
    await cancelRun(store, (await lastRun()).runId);
    expect(await outcomes()).toEqual(['timed_out 60', 'cancelled 0']);
  });

  it('gathers its logs and statistics from all its pings', async () => {
    const { ping, lastRun, logOf } = await openPings();
    await ping('/log', 'before all');
    await ping('/start', 'begun');
    await ping('/log', { stats: { read: 5, written: 0 } });
    await ping('', { stats: { written: '4' } });
    await ping('/log', 'afterwards');
    const run = await lastRun();
    expect(run).toMatchObject({ status: 'succeeded', stats: { read: 5, written: 4 } });
    expect(await logOf(run)).toEqual([
      'begun',
      '{"stats":{"read":5,"written":0}}',
      '{"stats":{"written":"4"}}',
      expect.stringContaining('outside a run'),
      'afterwards',
    ]);
  });

  it('drifts like any other, and with block holds back the next job', async () => {
    const drift = { ...manifestOf('a').drift, block: true };
    const jobs = [...hourly({ drift }), manifestOf('report', { after: ['backup'] })];
    const { ping, clock, lastRun, runsOf, turn, finish } = await openPings(jobs);
    for (let hour = 1; hour <= 12; hour++) {
      clock.advance(HOUR);
      await ping('', { stats: { rows: 1000 + (hour % 3) } });
      await turn();
      await finish('report');
    }
    clock.advance(HOUR);
    await ping('', { stats: { rows: 480 } });
    expect(await lastRun()).toMatchObject({ status: 'failed', drift: [expect.stringContaining('rows')] });
    expect((await runsOf('report')).map(({ status }) => status).slice(-2)).toEqual(['succeeded', 'skipped']);
  });
});

describe('the schedule of a job elsewhere', () => {
  it('starts nothing, and sets the deadline', async () => {
    const { ping, turnAt, clock, runs, job } = await openPings(hourly({ graceMs: 5 * MINUTE }));
    await turnAt(at('03:00:00'));
    expect([await runs(), (await job('backup')).deadline]).toEqual([[], at('01:05:00')]);
    clock.set(at('03:02:00'));
    await ping();
    expect(await job('backup')).toMatchObject({ deadline: at('04:05:00'), nextSlot: null });
  });

  it.each([
    ['0 3 * * *', '04:00:00'],
    ['*/10 * * * *', '00:20:00'],
  ])('%s leaves time for a run of unknown length', async (schedule, deadline) => {
    const { job } = await openPings([pingJob('backup', { schedule })]);
    expect((await job('backup')).deadline).toBe(at(deadline));
  });

  it('gives its slot to the first good run, also from a clock that is ahead', async () => {
    const { ping, clock, history, job } = await openPings(hourly({ graceMs: MINUTE }));
    for (const [time, ending] of [['00:20:00'], ['01:01:00', '/fail'], ['01:10:00'], ['01:30:00'], ['01:59:55']]) {
      clock.set(at(time));
      await ping(ending);
    }
    expect(await history('backup')).toEqual([
      '00:20 ping succeeded',
      '01:00 ping failed',
      '01:00 ping succeeded',
      '01:30 ping succeeded',
      '02:00 ping succeeded',
    ]);
    expect((await job('backup')).deadline).toBe(at('03:01:00'));
  });

  it('lets a job wait for it and for one that runs here, on one slot', async () => {
    const others = [manifestOf('local', { schedule: '0 * * * *' }), manifestOf('both', { after: ['backup', 'local'] })];
    const { ping, clock, turnAt, finish, history } = await openPings([...hourly(), ...others]);
    await turnAt(at('01:00:00'));
    await finish('local');
    expect(await history('both')).toEqual([]);
    clock.set(at('01:20:00'));
    await ping();
    expect(await history('both')).toEqual(['01:00 upstream queued']);
  });

  it('has no slots to skip in a pause, or once the job has moved elsewhere', async () => {
    const { store, clock, ping, job, turnAt, outcomes } = await openPings([
      manifestOf('backup', { schedule: '0 * * * *' }),
    ]);
    await register(store, hourly());
    await turnAt(at('01:00:00'));
    await pauseJob(store, 'backup');
    clock.advance(5 * HOUR);
    await ping();
    expect(await job('backup')).toMatchObject({ deadline: null, lastSuccessAt: clock.now() });
    await resumeJob(store, 'backup');
    expect(await outcomes()).toEqual(['succeeded']);
  });
});

it('cannot be run from here', async () => {
  const { store, ping, lastRun } = await openPings(hourly());
  await ping();
  const { runId } = await lastRun();
  for (const ask of [
    () => requestRun(store, 'backup'),
    () => rerun(store, runId),
    () => requestBackfill(store, 'backup', { from: 0, to: HOUR }),
  ])
    await expect(ask()).rejects.toThrow('runs elsewhere');
});

describe('what pings store', () => {
  it('has at most 100 open runs', async () => {
    const { ping, outcomes } = await openPings();
    for (let n = 0; n < 102; n++) await ping(`/start?rid=${rid(n)}`);
    expect(await outcomes()).toEqual([...Array(2).fill('interrupted 0'), ...Array(100).fill('running')]);
  });

  it("has at most a megabyte of one run's log before its end, and ten of the job's logs", async () => {
    const { ping, clock, lastRun, logOf, store, project, runs } = await openPings();
    const body = `${'x'.repeat(7999)}\n`.repeat(12);
    await ping('/start');
    for (let n = 0; n < 14; n++) await ping('/log', body);
    await ping('', 'the end');
    const log = await logOf(await lastRun());
    expect([log.length, ...log.slice(-2)]).toEqual([
      11 * 12 + 2,
      expect.stringContaining('The log is full'),
      'the end',
    ]);

    for (let n = 0; n < 105; n++) {
      clock.advance(5000);
      await ping('', body);
    }
    await pruneHistory(store, project.retention);
    const sizes = [];
    for (const run of await runs()) sizes.push((await logOf(run)).length);
    expect(sizes).toEqual([0, 0, 0, ...Array(103).fill(12)]);
  });

  it('has at most 10,000 runs, and never loses an open one', async () => {
    const { ping, store, project } = await openPings();
    await ping(`/start?rid=${rid(1)}`);
    await store.transaction(async (tx) => {
      await queueRuns(tx, Array(10_010).fill({ job: 'backup', trigger: 'ping', slot: 0 }), store.now());
      await tx
        .updateTable('runs')
        .set({ status: 'succeeded', ended_at: store.now() })
        .where('status', '=', 'queued')
        .execute();
    });
    await pruneHistory(store, project.retention);
    const ids = (await store.db.selectFrom('runs').select('id').orderBy('id').execute()).map(({ id }) => id);
    expect([ids.length, ...ids.slice(0, 2)]).toEqual([10_001, 1, 12]);
  });
});
