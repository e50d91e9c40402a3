import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { createMetrics } from '../../src/metrics/create-metrics.js';
import { pauseJob, resumeJob } from '../../src/scheduler/operations/pause.js';
import { requestRun } from '../../src/scheduler/operations/request-run.js';
import { recordWorker } from '../../src/state/workers.js';
import { FAILURE_REASONS } from '../../src/support/failure-reason.js';
import { manualClock } from '../support/clock.js';
import { manifestOf } from '../support/manifest.js';
import { endRun, failure, finishRun, register, reportOf, startRun } from '../support/runs.js';
import { openTestStore } from '../support/store.js';
import { describeWith, findProgram } from '../support/system.js';
import { samplesOf } from './scrape.js';

const FRIDAY = '2026-01-02T09:00:00Z';
const DEADLINE = 'job_success_deadline_timestamp_seconds';
const unix = (time) => Date.parse(time) / 1000;
const weekdays = manifestOf('orders', { schedule: '0 9 * * 1-5', graceMs: 600_000 });

async function runner(jobs = [weekdays], broken = []) {
  const { store, clock, openAgain } = await openTestStore(manualClock(FRIDAY));
  await register(store, jobs, broken);
  const metrics = createMetrics(store, { host: '0.0.0.0', port: 8080 });
  const scrape = async () => samplesOf(await metrics.render());
  const read = async (name, label = '') => (await scrape())[`${name}{job_name="orders"${label && `,${label}`}}`];
  return { store, clock, openAgain, metrics, scrape, read };
}

describe('a job', () => {
  it('that has never succeeded has a deadline and counters at 0, but no last success', async () => {
    const { read } = await runner();
    expect(await read('job_last_success_unixtime')).toBeUndefined();
    expect(await read('job_last_duration_seconds')).toBeUndefined();
    expect(await read('job_runs_total', 'status="failed"')).toBe(0);
    expect(await read(DEADLINE)).toBe(unix('2026-01-05T09:10:00Z'));
  });

  it('shows its success in the first scrape after a restart', async () => {
    const { store, clock, openAgain } = await runner();
    const claim = await startRun(store, 'orders');
    clock.advance(2500);
    await endRun(store, claim, { stats: { rows: 7 } });
    const restarted = createMetrics(await openAgain(), {
      host: '::1',
      port: 1,
      publicUrl: 'https://jobs.example.org/',
    });
    const text = await restarted.render();
    expect(samplesOf(text)).toMatchObject({
      'job_last_success_unixtime{job_name="orders"}': unix(FRIDAY) + 2.5,
      'job_last_duration_seconds{job_name="orders"}': 2.5,
      'job_duration_seconds{job_name="orders",quantile="0.9"}': 2.5,
      'job_duration_seconds_count{job_name="orders"}': 1,
      'job_runs_total{job_name="orders",status="succeeded"}': 1,
      'job_run_stat{job_name="orders",stat="rows"}': 7,
    });
    expect(text).toContain('url="https://jobs.example.org"');
  });

  it('that succeeded on Friday is next due on Monday, and critical on Tuesday', async () => {
    const { store, read } = await runner();
    await finishRun(store, 'orders');
    expect(await read(DEADLINE)).toBe(unix('2026-01-05T09:10:00Z'));
    expect(await read('job_success_second_deadline_timestamp_seconds')).toBe(unix('2026-01-06T09:10:00Z'));
  });

  it('stays failing while its next run goes on, until a healthy one ends', async () => {
    const { store, read } = await runner();
    await finishRun(store, 'orders', failure());
    const claim = await startRun(store, 'orders');
    expect(await read('job_consecutive_failures')).toBe(1);
    expect(await read('job_running_since_timestamp_seconds')).toBe(unix(FRIDAY));
    expect(await read('job_running_limit_seconds')).toBe(3600);
    await endRun(store, claim, { status: 'idle' });
    expect(await read('job_consecutive_failures')).toBe(0);
    expect(await read('job_running_since_timestamp_seconds')).toBeUndefined();
    expect(await read('job_duration_seconds_count')).toBe(0);
  });

  it('tells since when it fails, why it last did and in which run, but not in its own words', async () => {
    const { store, clock, metrics, read } = await runner();
    const failing = async () => (await metrics.render()).match(/^job_failing_since.*/gm);
    await finishRun(store, 'orders', failure('card 4111'));
    clock.advance(60_000);
    await finishRun(store, 'orders', { ...failure('card 4111'), status: 'timed_out' });
    const { runId } = (await startRun(store, 'orders')).run;
    expect(await failing()).toEqual([
      `job_failing_since_timestamp_seconds{job_name="orders",failure_reason="timeout",failure_text="${FAILURE_REASONS.timeout}"} ${unix(FRIDAY)}`,
    ]);
    expect([await read('job_last_run_id'), await read('job_running_run_id')]).toEqual([2, runId]);
    expect(await metrics.render()).not.toContain('4111');
  });

  it('names the run that was timed, and the one that read an input, whatever has run since', async () => {
    const { store, read } = await runner([{ ...weekdays, inputs: [{ name: 'in', kind: 'files', maxRejected: 0.1 }] }]);
    await finishRun(store, 'orders', { arrived: ['in'], stats: { 'in.reject_rate': 0.07 } });
    await finishRun(store, 'orders', { status: 'idle' });
    await finishRun(store, 'orders', failure());
    expect(await read('job_last_run_id')).toBe(3);
    expect([await read('job_last_duration_run_id'), await read('job_input_rejected_run_id', 'input="in"')]).toEqual([
      1, 1,
    ]);
  });

  it('keeps its deadline and its statistics when an old slot is backfilled', async () => {
    const { store, clock, read } = await runner();
    await finishRun(store, 'orders', { stats: { rows: 7 } });
    clock.set('2026-01-08T12:00:00Z');
    await finishRun(store, 'orders', { stats: { rows: 1 } }, { trigger: 'backfill', slot: 0 });
    expect(await read(DEADLINE)).toBe(unix('2026-01-05T09:10:00Z'));
    expect(await read('job_run_stat', 'stat="rows"')).toBe(7);
  });

  it('has no deadline while paused', async () => {
    const { store, clock, read } = await runner();
    await pauseJob(store, 'orders');
    expect([await read(DEADLINE), await read('job_paused')]).toEqual([undefined, 1]);
    clock.set('2026-01-06T12:00:00Z');
    await resumeJob(store, 'orders');
    expect(await read(DEADLINE)).toBe(unix('2026-01-07T09:10:00Z'));
  });

  it('is gone from the scrape after its removal', async () => {
    const { store, metrics } = await runner();
    await finishRun(store, 'orders', { stats: { rows: 7 } });
    await register(store, []);
    expect(await metrics.render()).not.toContain('orders');
  });

  it('is broken when its file does not load', async () => {
    const { read } = await runner([], [{ name: 'orders', file: 'jobs/orders.ts', error: 'no' }]);
    expect(await read('job_broken')).toBe(1);
  });

  it('stands for its canary, which has no series of its own', async () => {
    const { store, read, metrics } = await runner([weekdays, manifestOf('orders.canary', { canaryOf: 'orders' })]);
    expect(await read('job_canary_success')).toBeUndefined();
    await finishRun(store, 'orders.canary');
    expect(await read('job_canary_success')).toBe(1);
    await finishRun(store, 'orders.canary', failure());
    expect([await read('job_canary_success'), await read('job_consecutive_failures')]).toEqual([0, 0]);
    expect(await metrics.render()).not.toContain('orders.canary');
  });

  it("has an input's deadline moved by an arrival, and not by an idle run", async () => {
    const inputs = [{ name: 'in', kind: 'files', expectEveryMs: 3_600_000, maxRejected: 0.1 }];
    const { store, clock, read } = await runner([{ ...weekdays, inputs }]);
    const deadline = () => read('job_input_deadline_timestamp_seconds', 'input="in"');
    expect(await deadline()).toBe(unix(FRIDAY) + 3600);
    clock.advance(60_000);
    await finishRun(store, 'orders', { arrived: ['in'], stats: { 'in.reject_rate': 0.07 } });
    clock.advance(60_000);
    await finishRun(store, 'orders', { status: 'idle' });
    expect(await deadline()).toBe(unix(FRIDAY) + 3660);
    expect(await read('job_input_rejected_ratio', 'input="in"')).toBe(0.07);
  });

  it('exports 500 statistics at most, those with a range first, and counts the rest', async () => {
    const drift = { ...weekdays.drift, bounds: { s699: { min: 0 } } };
    const { store, scrape, read } = await runner([{ ...weekdays, drift }]);
    await finishRun(store, 'orders', {
      stats: Object.fromEntries(Array.from({ length: 700 }, (_, at) => [`s${at}`, 1])),
    });
    expect(Object.keys(await scrape()).filter((series) => series.startsWith('job_run_stat{'))).toHaveLength(500);
    expect([await read('job_run_stats_dropped'), await read('job_run_stat_low', 'stat="s699"')]).toEqual([200, 0]);
  });
});

it('tells how many runs wait, for how long, and how many workers live', async () => {
  const { store, clock, scrape } = await runner();
  await requestRun(store, 'orders');
  clock.advance(90_000);
  await recordWorker(store.db, 'one', store.now());
  expect(await scrape()).toMatchObject({
    tidemark_queue_depth: 1,
    tidemark_queue_wait_seconds: 90,
    tidemark_workers: 1,
  });
});

describeWith(['promtool'], 'promtool check metrics', () => {
  it('finds nothing, whatever text the labels hold', async () => {
    const inputs = [{ name: 'in', kind: 'files', expectEveryMs: 1000, maxRejected: 0.1 }];
    const labels = { team: 'a "b"\\\n' };
    const { store, metrics } = await runner([{ ...weekdays, inputs, labels }, manifestOf('c', { canaryOf: 'orders' })]);
    const details = { ...reportOf().details, stages: { read: 0.5 } };
    const stats = { 'in.reject_rate': 0, 'in.a"}\n\\.mean': 1e-9, '\ud800': 1 };
    for (let run = 0; run < 8; run++) await finishRun(store, 'orders', { stats, details, arrived: ['in'] });
    await finishRun(store, 'c');
    await startRun(store, 'orders');
    metrics.observeRequest({ method: 'GET', path: '/jobs/:name', code: 200, seconds: 0.01 });
    const input = await metrics.render();
    expect(input).toContain(
      String.raw`job_run_stat_high{job_name="orders",team="a \"b\"\\\n",stat="in.a\"}\n\\.mean"}`,
    );
    const { status, stderr } = spawnSync(findProgram('promtool'), ['check', 'metrics'], { input, encoding: 'utf8' });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  });
});
