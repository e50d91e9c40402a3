import { describe, expect, it } from 'vitest';
import { pauseJob } from '../../src/scheduler/operations/pause.js';
import { manifestOf } from '../support/manifest.js';
import { publicationOf } from '../support/publication.js';
import { failure, finishRun } from '../support/runs.js';
import { testScheduler } from '../support/scheduler.js';

const REPORTS = { succeeded: {}, idle: { status: 'idle' }, failed: failure() };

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
      await finishRun(s.store, job, REPORTS[status]);
    }
    expect(await s.runs('c')).toHaveLength(count);
  });

  it('hands on the slot, and lets one queued run stand for several successes', async () => {
    const s = await testScheduler([manifestOf('a'), manifestOf('b', { after: ['a'] })]);
    await finishRun(s.store, 'a', {}, { slot: Date.parse('2025-12-31T23:00:00Z') });
    await finishRun(s.store, 'a');
    expect(await s.history('b')).toEqual(['23:00 upstream queued']);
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

  it('starts nothing from a backfill, or in a paused job', async () => {
    const s = await testScheduler([manifestOf('a'), manifestOf('b', { after: ['a'] })]);
    await finishRun(s.store, 'a', {}, { trigger: 'backfill' });
    await pauseJob(s.store, 'b');
    await finishRun(s.store, 'a');
    expect(await s.runs('b')).toEqual([]);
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
});
