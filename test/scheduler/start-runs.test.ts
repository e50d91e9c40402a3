import { expect, it } from 'vitest';
import { pauseJob } from '../../src/scheduler/operations/pause.js';
import { queueStartRuns } from '../../src/scheduler/queue-start-runs.js';
import { manifestOf } from '../support/manifest.js';
import { testScheduler } from '../support/scheduler.js';

it('gives an @reboot job one run for the schedulers that start together, and another at the next start', async () => {
  const jobs = [manifestOf('warm', { atStart: true }), manifestOf('paused', { atStart: true }), manifestOf('other')];
  const { store, turn, finish, running, history } = await testScheduler(jobs);
  await pauseJob(store, 'paused');
  await queueStartRuns(store);
  await turn();
  await queueStartRuns(store);
  expect(running()).toEqual(['warm']);
  await finish('warm');
  await turn();
  expect(await history('warm')).toEqual(['00:00 reboot succeeded']);
  await queueStartRuns(store);
  expect(await history('warm')).toEqual(['00:00 reboot succeeded', '00:00 reboot queued']);
});
