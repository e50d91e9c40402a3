import { describe, expect, it } from 'vitest';
import { claimRun } from '../../src/scheduler/claim-run.js';
import { cancelRun } from '../../src/scheduler/operations/cancel.js';
import { requestRun } from '../../src/scheduler/operations/request-run.js';
import { recoverRuns } from '../../src/scheduler/recover-runs.js';
import { settleRun } from '../../src/scheduler/settle-run.js';
import { listDatasets } from '../../src/state/datasets/versions.js';
import { jobHealth } from '../../src/state/jobs/job-health.js';
import { LEASE_MS, listLeases } from '../../src/state/runs/leases.js';
import { readLog } from '../../src/state/runs/logs.js';
import { manifestOf } from '../support/manifest.js';
import { publicationOf } from '../support/publication.js';
import { endRun, failure, finishRun, reportOf, startRun } from '../support/runs.js';
import { testScheduler } from '../support/scheduler.js';

const statuses = async (s) => (await s.runs('a')).map((run) => run.status);

describe("a job's numbers", () => {
  it('times successes only, and lets an idle run move the last success', async () => {
    const s = await testScheduler([manifestOf('a', { schedule: '0 * * * *' })]);
    for (const status of ['succeeded', 'idle']) {
      const claim = await startRun(s.store, 'a');
      expect((await s.job('a')).runningSince).toBe(s.clock.now());
      s.clock.advance(5000);
      await endRun(s.store, claim, { status });
    }
    expect(await s.job('a')).toMatchObject({
      lastSuccessAt: s.clock.now(),
      runningSince: null,
      durations: { sumMs: 5000, count: 1, recentMs: [5000] },
      runCounts: { succeeded: 1, idle: 1 },
      deadline: Date.parse('2026-01-01T01:01:10Z'),
      secondDeadline: Date.parse('2026-01-01T02:01:10Z'),
    });
  });

  it('stays failing until a healthy run has ended', async () => {
    const s = await testScheduler([manifestOf('a')]);
    await finishRun(s.store, 'a', failure());
    await finishRun(s.store, 'a', failure('no such table\nat line 3'));
    const claim = await startRun(s.store, 'a');
    expect(jobHealth(await s.job('a'), 0)).toEqual({
      status: 'failing',
      ok: false,
      reason: 'Failed 2 times in a row: no such table',
    });
    await endRun(s.store, claim);
    expect((await s.job('a')).consecutiveFailures).toBe(0);
  });

  it('keeps a weekday job quiet over the weekend, and stale on Monday once grace is over', async () => {
    const job = manifestOf('a', { schedule: '0 9 * * 1-5', graceMs: 600_000 });
    const s = await testScheduler([job], { start: '2026-01-02T09:00:30Z' });
    await finishRun(s.store, 'a');
    const healthAt = async (time) => jobHealth(await s.job('a'), Date.parse(time)).status;
    expect(await healthAt('2026-01-05T09:10:00Z')).toBe('healthy');
    expect(await healthAt('2026-01-05T09:10:01Z')).toBe('stale');
  });
});

describe('retries', () => {
  const retrying = manifestOf('a', { retry: { retries: 2, delayMs: 10_000, maxDelayMs: 15_000 } });

  it('backs off, keeps the request, and fails the job only when none is left', async () => {
    const s = await testScheduler([retrying]);
    await requestRun(s.store, 'a', { full: true, slot: 1000 });
    await s.turn();
    for (const delay of [10_000, 15_000]) {
      await s.finish('a', failure());
      await s.turnAt(s.clock.now() + delay - 1);
      expect(s.running()).toEqual([]);
      expect((await s.job('a')).consecutiveFailures).toBe(0);
      await s.turnAt(s.clock.now() + 1);
    }
    expect(s.pool.running.get('a').request).toMatchObject({ attempt: 3, full: true, slot: 1000 });
    await s.finish('a', failure());
    expect(await statuses(s)).toEqual(['failed', 'failed', 'failed']);
    expect((await s.job('a')).consecutiveFailures).toBe(1);
  });

  it('survives a restart', async () => {
    const s = await testScheduler([retrying]);
    await finishRun(await s.openAgain(), 'a', failure());
    await s.turnAt(s.clock.now() + 10_000);
    expect(await statuses(s)).toEqual(['failed', 'running']);
  });

  it('does not retry a permanent error', async () => {
    const s = await testScheduler([retrying]);
    await finishRun(s.store, 'a', failure('bad password', true));
    expect(await statuses(s)).toEqual(['failed']);
  });
});

describe('leases', () => {
  it('gives a run to one claimer, and a job one run at a time', async () => {
    const s = await testScheduler([manifestOf('a')]);
    const [first, second] = [await requestRun(s.store, 'a'), await requestRun(s.store, 'a')];
    const claim = await claimRun(s.store, first.runId);
    expect(await claimRun(await s.openAgain(), first.runId)).toBeUndefined();
    await settleRun(s.store, claim, reportOf());
    // Settled, but its process may still be exporting.
    expect(await claimRun(s.store, second.runId)).toBeUndefined();
  });

  it('takes up the run of a holder that froze, which then cannot commit', async () => {
    const s = await testScheduler([manifestOf('a')]);
    const frozen = await s.openAgain();
    const claim = await startRun(frozen, 'a');
    await s.turnAt(s.clock.now() + LEASE_MS - 1);
    expect(await statuses(s)).toEqual(['running']);
    await s.turnAt(s.clock.now() + 1);
    expect((await endRun(frozen, claim, { publication: publicationOf('d') })).status).toBe('interrupted');
    expect(await listDatasets(s.store.db)).toEqual([]);
    expect(await statuses(s)).toEqual(['interrupted', 'running']);
    expect(await listLeases(s.store.db)).toMatchObject([{ runId: 2 }]);
  });

  it('keeps its own run through a sleep of the machine, and renews the lease', async () => {
    const s = await testScheduler([manifestOf('a')]);
    await requestRun(s.store, 'a');
    await s.turn();
    await s.turnAt('2026-01-01T09:00:00Z');
    await expect.poll(async () => (await listLeases(s.store.db))[0].expiresAt).toBe(s.clock.now() + LEASE_MS);
    expect(await recoverRuns(s.store, () => true)).toEqual([]);
    expect(await statuses(s)).toEqual(['running']);
  });
});

describe('the commit', () => {
  it('records nothing of a run whose data changed under it, but its failure', async () => {
    const s = await testScheduler([manifestOf('a')]);
    const run = await finishRun(s.store, 'a', { publication: publicationOf('d', 7) });
    expect(run).toMatchObject({ status: 'failed', error: { message: expect.stringContaining('rolled back') } });
    expect(await listDatasets(s.store.db)).toEqual([]);
    expect((await s.job('a')).runCounts).toEqual({ failed: 1 });
  });

  it('publishes nothing of a run that was cancelled just before it', async () => {
    const s = await testScheduler([manifestOf('a')]);
    const claim = await startRun(s.store, 'a');
    await cancelRun(s.store, claim.run.runId);
    expect((await endRun(s.store, claim, { publication: publicationOf('d') })).status).toBe('cancelled');
    expect(await listDatasets(s.store.db)).toEqual([]);
  });

  it('fails a run whose drift blocks it, without a retry', async () => {
    const drift = { ...manifestOf('a').drift, bounds: { rows: { min: 10 } }, block: true };
    const s = await testScheduler([manifestOf('a', { drift, retry: { retries: 3, delayMs: 0, maxDelayMs: 0 } })]);
    const run = await finishRun(s.store, 'a', { stats: { rows: 2 }, publication: publicationOf('d') });
    expect(run.drift).toEqual([expect.stringContaining('rows')]);
    expect(await statuses(s)).toEqual(['failed']);
    expect(await listDatasets(s.store.db)).toEqual([]);
  });

  it('rides out a store that fails for a while, and loses no line of the log', async () => {
    const s = await testScheduler([manifestOf('a')]);
    await requestRun(s.store, 'a');
    await s.turn();
    const transaction = s.store.transaction.bind(s.store);
    let failures = 3;
    s.store.transaction = (work) => (failures-- > 0 ? Promise.reject(new Error('disk I/O error')) : transaction(work));
    s.pool.running.get('a').onLog([{ time: 1, level: 'info', source: 'log', message: 'kept' }]);
    const finished = s.finish('a');
    await expect.poll(() => s.clock.advance(1000) ?? statuses(s)).toEqual(['succeeded']);
    await finished;
    expect(await readLog(s.store.db, 1)).toMatchObject([{ line: 1, message: 'kept' }]);
  });
});

describe('exports that a run left undone', () => {
  const exported = { dataset: 'd', target: 'out.csv' };
  const publication = (basedOn) => publicationOf('d', basedOn, { exports: [exported] });

  it('get a run of their own, whose failure lasts until they are written', async () => {
    const s = await testScheduler([manifestOf('a')]);
    for (const basedOn of [0, 1]) {
      await finishRun(s.store, 'a', { publication: publication(basedOn) });
      expect((await s.job('a')).consecutiveFailures).toBe(basedOn);
      await s.turn();
      expect(s.pool.running.get('a').request.trigger).toBe('export');
      await s.finish('a', failure('disk full'));
    }
    expect(await statuses(s)).toEqual(['succeeded', 'failed', 'succeeded', 'failed']);

    const { lastSuccessAt } = await s.job('a');
    await requestRun(s.store, 'a', { trigger: 'export' });
    await s.turnAt(s.clock.now() + 1000);
    await s.pool.running.get('a').host.markExported('d', 'out.csv', 2);
    await s.finish('a');
    expect(await s.job('a')).toMatchObject({ consecutiveFailures: 0, lastSuccessAt, durations: { count: 2 } });
  });

  it('are finished after a crash that followed the commit', async () => {
    const s = await testScheduler([manifestOf('a')]);
    const dead = await s.openAgain();
    await settleRun(dead, await startRun(dead, 'a'), reportOf({ publication: publication(0) }));
    await s.turnAt(s.clock.now() + LEASE_MS);
    expect(await s.history('a')).toEqual(['00:00 manual succeeded', '00:00 export running']);
  });
});
