import { expect, it } from 'vitest';
import { seedSampleHistory } from '../../src/scheduler/sample-history.js';
import { getJob } from '../../src/state/jobs/read-jobs.js';
import { listRuns } from '../../src/state/runs/read-runs.js';
import { statisticHistory } from '../../src/state/statistics/history.js';
import { installRoot } from '../../src/support/install.js';
import { scratch } from '../support/cli.js';
import { manualClock } from '../support/clock.js';
import { manifestOf } from '../support/manifest.js';
import { finishRun, register } from '../support/runs.js';
import { openTestStore } from '../support/store.js';

const job = manifestOf('country-count', {
  file: 'jobs/country-count/job.ts',
  schedule: '*/5 * * * *',
  inputs: [{ name: 'investors', kind: 'files' }],
  outputs: [{ name: 'history', dataset: 'country_history', exports: [] }],
});

async function firstStart({ at = '2027-03-03T12:00Z', root = installRoot, env = 'development' } = {}) {
  const { store } = await openTestStore(manualClock(at));
  await register(store, [job]);
  const before = await getJob(store.db, job.name);
  const seed = () => seedSampleHistory(store, { root, env }, [job]);
  await seed();
  return { store, before, seed, runs: () => listRuns(store.db, { limit: 1000 }) };
}

it.each(['2027-01-04T00:00Z', '2027-06-16T12:00Z', '2030-12-29T05:00Z', '2030-12-29T07:00Z'])(
  'gives a start on %s weeks of past runs, a range and one drifted run',
  async (at) => {
    const { store, runs } = await firstStart({ at });
    const all = await runs();
    expect(all.length).toBeGreaterThan(50);
    expect(all.every(({ trigger, endedAt }) => trigger === 'sample' && endedAt <= store.now())).toBe(true);
    expect(store.now() - all[0].slot).toBeLessThan(86_400_000);
    expect(all.filter(({ drift }) => drift.length > 0).map(({ slot }) => new Date(slot).getUTCDay())).toEqual([4]);
    const [{ statistics }] = await statisticHistory(store.db, job.name, 1);
    expect(statistics.find(({ name }) => name === 'investors.records_read').low).toBeGreaterThan(0);
  },
);

it("leaves the job's own numbers and its live baseline alone, and happens once", async () => {
  const { store, before, seed, runs } = await firstStart();
  expect(await getJob(store.db, job.name)).toEqual(before);
  const seeded = await runs();
  await seed();
  expect(await runs()).toEqual(seeded);
  expect((await finishRun(store, job.name, { stats: { 'investors.records_read': 5 } })).drift).toEqual([]);
});

it('adds nothing in production', async () => {
  expect(await (await firstStart({ env: 'production' })).runs()).toEqual([]);
});

it('names the line of a file that it cannot read', async () => {
  const root = scratch({ 'jobs/country-count/sample-history.csv': 'slot,rows\n2026-01-01,1\n2026-01-02,\n' });
  await expect(firstStart({ root })).rejects.toThrow('sample-history.csv, line 3: expected a time');
});
