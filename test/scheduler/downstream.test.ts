import { describe, expect, it } from 'vitest';
import { claimRun } from '../../src/scheduler/claim-run.js';
import { pauseJob, resumeJob } from '../../src/scheduler/operations/pause.js';
import { followRename } from '../../src/scheduler/operations/rename.js';
import { requestRun } from '../../src/scheduler/operations/request-run.js';
import { settleRun } from '../../src/scheduler/settle-run.js';
import { markExported } from '../../src/state/datasets/exports.js';
import { listJobs } from '../../src/state/jobs/read-jobs.js';
import { manifestOf } from '../support/manifest.js';
import { publicationOf } from '../support/publication.js';
import { endRun, failure, finishRun, register, reportOf, startRun } from '../support/runs.js';
import { testScheduler } from '../support/scheduler.js';

const REPORTS = { succeeded: {}, idle: { status: 'idle' }, failed: failure() };
const HOUR = 3_600_000;

const hour = (count) => Date.parse('2026-01-01') + count * HOUR;
const hourly = (name, overrides) => manifestOf(name, { schedule: '0 * * * *', ...overrides });
const writer = (name, dataset, overrides) => hourly(name, { outputs: [{ dataset }], ...overrides });
const follower = (name, ...after) => manifestOf(name, { after });
const reads = (...datasets) => datasets.map((source) => ({ name: source, kind: 'dataset', source, trigger: true }));

describe('after', () => {
  it.each([
    ['a succeeded, b succeeded', 1],
    ['a succeeded, a idle, b idle', 1],
    ['a succeeded', 0],
    ['a idle, b idle', 0],
    ['a succeeded, b failed', 0],
    ['a succeeded, a failed, b succeeded', 0],
    ['a succeeded, b failed, b succeeded', 1],
  ])('of two jobs: %s gives %i runs', async (story, count) => {
    const s = await testScheduler([manifestOf('a'), manifestOf('b'), manifestOf('c', { after: ['a', 'b'] })]);
    for (const [job, status] of story.split(', ').map((step) => step.split(' '))) {
      s.clock.advance(1000);
      await finishRun(s.store, job, REPORTS[status]);
    }
    expect(await s.runs('c')).toHaveLength(count);
  });

  it('hands on the slot, and lets one queued run stand for several successes, with the latest slot', async () => {
    const s = await testScheduler([manifestOf('a'), manifestOf('b', { after: ['a'] })]);
    await finishRun(s.store, 'a', {}, { slot: Date.parse('2025-12-31T23:00:00Z') });
    await finishRun(s.store, 'a');
    expect(await s.history('b')).toEqual(['00:00 upstream queued', '23:00 upstream skipped']);
    expect((await s.runs('b'))[1].error.message).toBe('Run 2 was still queued, and stands for this slot too.');
  });

  it('makes a job with the same slot wait for its upstream, and run once', async () => {
    const schedule = '0 3 * * *';
    const s = await testScheduler([manifestOf('a', { schedule, after: ['b'] }), manifestOf('b', { schedule })]);
    await s.turnAt('2026-01-01T03:00:00Z');
    await s.turn();
    expect(s.running()).toEqual(['b']);
    await s.finish('b');
    await s.turn();
    expect(await s.history('a')).toEqual(['03:00 schedule running']);
  });

  it('keeps such a job waiting through the retries of its upstream, and no longer', async () => {
    const [schedule, retry] = ['0 3 * * *', { retries: 1, delayMs: 1000, maxDelayMs: 1000 }];
    const s = await testScheduler([manifestOf('a', { schedule, after: ['b'] }), manifestOf('b', { schedule, retry })]);
    for (const time of ['03:00:00', '03:00:01']) {
      await s.turn();
      await s.turnAt(`2026-01-01T${time}Z`);
      expect(s.running()).toEqual(['b']);
      await s.finish('b', failure());
    }
    await s.turn();
    expect(s.running()).toEqual(['a']);
  });

  it.each([
    ['only watches', { kind: 'watch' }],
    ['checks what it produces', { inputs: [{ name: 'out', kind: 'files', source: 'out.csv', produced: true }] }],
  ])("skips a job's own slots while a job in its after that %s has failed", async (_, check) => {
    const s = await testScheduler([
      manifestOf('check', check),
      hourly('load', { after: ['check'] }),
      follower('tell', 'load'),
    ]);
    await finishRun(s.store, 'check', failure());
    await finishRun(s.store, 'check', { status: 'idle' }, { slot: hour(-5) });
    await s.turnAt('2026-01-01T01:00:00Z');
    await s.turn();
    expect(await s.history('load')).toEqual(['01:00 schedule skipped']);
    expect(await s.history('tell')).toEqual(['01:00 upstream skipped']);
    expect((await s.runs('load'))[0].error.message).toBe('The data has not passed the checks of job "check" (run 1).');

    await finishRun(s.store, 'check', { status: 'idle' });
    await s.turnAt('2026-01-01T02:00:00Z');
    expect(s.running()).toEqual(['load']);
  });

  it.each(['idle', 'succeeded'])('reads a version that a failed check held back, once that is %s', async (status) => {
    const load = manifestOf('load', { after: ['check'], inputs: reads('d') });
    const s = await testScheduler([manifestOf('check', { kind: 'watch' }), writer('a', 'd'), load]);
    await finishRun(s.store, 'check', failure());
    await finishRun(s.store, 'a', { publication: publicationOf('d', 0) }).then(s.turn);
    expect(await s.history('load')).toEqual(['00:00 upstream skipped']);

    await finishRun(s.store, 'check', { status });
    expect(await s.history('load')).toEqual(['00:00 upstream skipped', '00:00 upstream queued']);
  });

  it('starts nothing from a backfill, or in a paused job', async () => {
    const s = await testScheduler([manifestOf('a'), manifestOf('b', { after: ['a'] })]);
    await finishRun(s.store, 'a', {}, { trigger: 'backfill' });
    await pauseJob(s.store, 'b');
    await finishRun(s.store, 'a');
    await resumeJob(s.store, 'b');
    expect(await s.history('b')).toEqual(['00:00 upstream skipped']);
  });

  it('records a slot that succeeded, when its rerun was waited for and failed', async () => {
    const s = await testScheduler([hourly('a'), follower('b', 'a')]);
    await s.turnAt(hour(1));
    await requestRun(s.store, 'a', { slot: hour(1) });
    for (const report of [{}, failure()]) await s.finish('a', report).then(s.turn);
    expect(await s.history('b')).toEqual(['01:00 upstream skipped']);
  });

  it('makes a slot wait for the jobs further upstream too', async () => {
    const s = await testScheduler([hourly('a'), follower('b', 'a'), hourly('c', { after: ['b'] })]);
    await s.turnAt(hour(1));
    for (const job of ['a', 'b', 'c']) {
      expect(s.running()).toEqual([job]);
      await s.finish(job).then(s.turn);
    }
    expect(await s.history('c')).toEqual(['01:00 schedule succeeded']);
  });

  it('starts a job only once the exports of its upstream are written', async () => {
    const s = await testScheduler([manifestOf('a'), follower('b', 'a')]);
    const claim = await startRun(s.store, 'a');
    const publication = publicationOf('d', 0, { exports: [{ dataset: 'd', target: 'out.csv' }] });
    await settleRun(s.store, claim, reportOf({ publication }));
    await s.turn();
    expect(s.running()).toEqual([]);
    await endRun(s.store, claim).then(s.turn);
    expect(s.running()).toEqual(['a']);
    await s.pool.running.get('a').host.markExported('d', 'out.csv', 1);
    await s.finish('a').then(s.turn);
    expect(s.running()).toEqual(['b']);
  });

  it('holds a job while an export of its upstream has failed, and starts it once that is written', async () => {
    const reader = manifestOf('c', { after: ['a'], kind: 'data', inputs: reads('d') });
    const s = await testScheduler([manifestOf('a'), follower('b', 'a'), reader]);
    const publication = publicationOf('d', 0, { exports: [{ dataset: 'd', target: 'out.csv' }] });
    await finishRun(s.store, 'a', { publication }).then(s.turn);
    await s.finish('a', failure()).then(s.turn);
    expect(s.running()).toEqual(['c']);
    await s.finish('c');

    const claim = await startRun(s.store, 'a');
    await markExported(s.store.db, 'a', { dataset: 'd', target: 'out.csv', version: 1 });
    await endRun(s.store, claim, { status: 'idle' }).then(s.turn);
    expect(s.running()).toEqual(['b']);
  });
});

describe('after two jobs on one schedule', () => {
  const failOnce = async (...more) => {
    const s = await testScheduler([hourly('slow'), hourly('fast'), follower('c', 'slow', 'fast'), ...more]);
    await s.turnAt(hour(1));
    await s.finish('fast', failure());
    await s.finish('slow');
    return s;
  };

  it('waits for both on one slot after a failure, and tells the jobs further down', async () => {
    const s = await failOnce(follower('d', 'c'));
    await s.turnAt(hour(2));
    await s.finish('fast');
    expect(await s.history('c')).toEqual(['01:00 upstream skipped']);
    await s.finish('slow');
    expect(await s.history('c')).toEqual(['01:00 upstream skipped', '02:00 upstream queued']);
    expect((await s.runs('c'))[0].error.message).toBe('Job "fast" has not done this slot (failed).');
    expect(await s.history('d')).toEqual(['01:00 upstream skipped']);
  });

  it.each([
    ['itself', 'slow'],
    ['the job that starts it', 'next'],
  ])('does not take the slot before from a job that is paused: %s', async (_, waited) => {
    const s = await testScheduler([
      hourly('slow'),
      hourly('fast'),
      follower('next', 'slow'),
      follower('c', waited, 'fast'),
    ]);
    await s.turnAt(hour(1));
    await s.finish('fast', failure());
    for (const job of ['slow', 'next']) await s.finish(job).then(s.turn);
    await pauseJob(s.store, 'slow');
    await s.turnAt(hour(2));
    await s.finish('fast');
    expect(await s.history('c')).toEqual(['01:00 upstream skipped']);
  });

  it.each([
    ['rerun', { slot: hour(1) }, '01:00'],
    ['run by hand', {}, '01:30'],
  ])('runs once the failed one is %s', async (_, options, slot) => {
    const s = await failOnce();
    s.clock.set(hour(1.5));
    await finishRun(s.store, 'fast', {}, options);
    expect(await s.history('c')).toEqual(['01:00 upstream skipped', `${slot} upstream queued`]);
  });
});

describe('after jobs on different schedules', () => {
  /** The hours of the runs of a job that is after them all, over four days. The first job fails at one hour. */
  async function hoursOfRuns(schedules, start, failsAt) {
    const jobs = schedules.map((schedule, at) => manifestOf(`j${at}`, { schedule }));
    const s = await testScheduler([...jobs, follower('c', ...jobs.map(({ name }) => name))], { start: hour(start) });
    for (let next = start; next < 96; ) {
      next = (Math.min(...(await listJobs(s.store.db)).map((job) => job.nextSlot ?? Infinity)) - hour(0)) / HOUR;
      for (await s.turnAt(hour(next)); s.running().length > 0; await s.turn()) {
        const job = s.running().at(-1);
        await s.finish(job, job === 'j0' && next === failsAt ? failure() : {});
      }
    }
    return (await s.runs('c')).flatMap(({ slot, status }) => (status === 'succeeded' ? (slot - hour(0)) / HOUR : []));
  }

  it.each([
    ['a failure', ['0 2 * * *', '0 3 * * *'], 0, 26, [3, 51, 75]],
    ['a start in the middle of a round', ['0 2 * * *', '0 3 * * *', '0 4 * * *'], 2.5, null, [28, 52, 76]],
    ['a failure before midnight', ['0 23 * * *', '0 1 * * *'], 12, 47, [25, 73, 97]],
    ['a failure, with equal pauses', ['0 6 * * *', '0 18 * * *'], 0, 30, [18, 66, 90]],
    ['a failure of the more frequent one', ['0 */12 * * *', '0 0 * * *'], 1, 48, [24, 60, 72, 96]],
  ])('is in step after %s', async (_, schedules, start, failsAt, expected) => {
    expect(await hoursOfRuns(schedules, start, failsAt)).toEqual(expected);
  });
});

describe('five slots that upstream catches up on', () => {
  it.each([
    ['skip', { after: ['a'] }, ['01:00 running', '05:00 queued', '02:00 skipped', '03:00 skipped', '04:00 skipped']],
    [
      'skip',
      { inputs: reads('d') },
      ['01:00 running', '05:00 queued', '02:00 skipped', '03:00 skipped', '04:00 skipped'],
    ],
    ['queue', { after: ['a'] }, ['01:00 running', '02:00 queued', '03:00 queued', '04:00 queued', '05:00 queued']],
  ])('each get a run or a record, with overlap %s and %j', async (overlap, link, expected) => {
    const s = await testScheduler([writer('a', 'd', { catchUp: 'all' }), manifestOf('b', { overlap, ...link })]);
    await s.turnAt(hour(5.5));
    for (let version = 0; version < 5; version++) {
      await s.finish('a', { publication: publicationOf('d', version) }).then(s.turn);
    }
    expect((await s.history('b')).map((line) => line.replace(' upstream', ''))).toEqual(expected);
  });
});

describe('a new version of a dataset', () => {
  it('starts the jobs that it triggers, and no others', async () => {
    const reader = (name, trigger) =>
      manifestOf(name, { inputs: [{ name: 'in', kind: 'dataset', source: 'd', trigger }] });
    const s = await testScheduler([manifestOf('a'), reader('eager', true), reader('lazy', false)]);
    await finishRun(s.store, 'a');
    expect(await s.runs('eager')).toEqual([]);
    await finishRun(s.store, 'a', { publication: publicationOf('d') });
    await s.turn();
    expect(s.running()).toEqual(['eager']);
  });

  it('waits for the other writers that are at the same slot, and runs once', async () => {
    const s = await testScheduler([writer('a', 'd'), writer('b', 'e'), manifestOf('c', { inputs: reads('d', 'e') })]);
    await s.turnAt(hour(1));
    await s.finish('a', { publication: publicationOf('d') }).then(s.turn);
    expect(s.running()).toEqual(['b']);
    await s.finish('b', { publication: publicationOf('e') }).then(s.turn);
    expect(await s.history('c')).toEqual(['01:00 upstream running']);
  });

  it.each([
    ['during the pause', ['pause', 'publish', 'publish'], 1],
    ['just before the pause', ['publish', 'pause'], 1],
    ['and is read by hand', ['pause', 'publish', 'read'], 0],
    ['and is being read', ['pause', 'publish', 'start'], 0],
    ['while an earlier one is being read', ['publish', 'start', 'pause', 'publish'], 1],
    ['from a compaction', ['publish', 'read', 'pause', 'compact'], 0],
  ])('that comes %s (%j) gives %i runs on resume', async (_, steps, count) => {
    const s = await testScheduler([manifestOf('a'), manifestOf('b', { inputs: reads('d') })]);
    let version = 0;
    const publish = (change) => {
      const publication = publicationOf('d', version++);
      publication.versions[0].change = change;
      return finishRun(s.store, 'a', { publication });
    };
    const consumed = [{ input: 'd', name: 'd', stamp: '', fingerprint: '1' }];
    const actions = {
      pause: () => pauseJob(s.store, 'b'),
      publish: () => publish('append'),
      start: () => startRun(s.store, 'b'),
      compact: () => publish('compact'),
      read: () => finishRun(s.store, 'b', { publication: publicationOf('e', 0, { consumed }) }),
    };
    for (const step of steps) await actions[step]().then(() => s.clock.advance(1000));
    s.clock.set(hour(1));
    await resumeJob(s.store, 'b');
    const queued = (await s.history('b')).filter((line) => line.endsWith('queued'));
    expect(queued).toEqual(Array(count).fill('00:00 upstream queued'));
  });
});

describe('changes between a slot and its run', () => {
  const publish = (s, slot) => finishRun(s.store, 'a', { publication: publicationOf('d') }, { slot });
  const reader = manifestOf('b', { inputs: reads('d') });

  it('refuses a claim once upstream is at that slot again', async () => {
    const s = await testScheduler([manifestOf('a'), follower('b', 'a')]);
    await finishRun(s.store, 'a', {}, { slot: hour(0) });
    const [{ runId }] = await s.runs('b');
    const again = await startRun(s.store, 'a', { slot: hour(0) });
    expect(await claimRun(s.store, runId)).toBeUndefined();
    await endRun(s.store, again);
    expect(await claimRun(s.store, runId)).toBeDefined();
  });

  it.each([
    ['a new schedule', [hourly('a', { schedule: '30 * * * *' })]],
    ['a removal', []],
  ])('passes on the slots that end with %s', async (_, jobs) => {
    const s = await testScheduler([hourly('a'), follower('b', 'a')]);
    s.clock.set(hour(2));
    await register(s.store, [...jobs, follower('b', 'a')]);
    expect(await s.history('b')).toEqual(['01:00 upstream skipped', '02:00 upstream skipped']);
  });

  it.each([
    ['queued', (s, jobs) => followRename(s.store, { jobs, broken: [] }, 'a', 'z')],
    ['skipped', (s, jobs) => register(s.store, jobs)],
  ])('has the waiting slot of a job with a new name %s', async (status, change) => {
    const s = await testScheduler([manifestOf('a'), manifestOf('b'), follower('c', 'a', 'b')]);
    await finishRun(s.store, 'a', {}, { slot: hour(0) });
    await change(s, [manifestOf('z'), manifestOf('b'), follower('c', 'z', 'b')]);
    await finishRun(s.store, 'b', {}, { slot: hour(0) });
    expect(await s.history('c')).toEqual([`00:00 upstream ${status}`]);
  });

  it('records a version that came before its reader', async () => {
    const s = await testScheduler([writer('a', 'd')]);
    await publish(s, hour(0));
    await register(s.store, [writer('a', 'd'), reader]);
    expect(await s.history('b')).toEqual(['00:00 upstream skipped']);
  });

  it('runs a reader that was broken when its version came', async () => {
    const s = await testScheduler([writer('a', 'd'), reader]);
    await register(s.store, [writer('a', 'd')], [{ name: 'b', file: reader.file, error: 'Unexpected token' }]);
    await publish(s, hour(0));
    await register(s.store, [writer('a', 'd'), reader]);
    await s.turn();
    expect(await s.history('b')).toEqual(['00:00 upstream running']);
  });
});
