import { join } from 'node:path';
import { dataset, defineJob, frame } from 'tidemark';
import { expect, it } from 'vitest';
import { resolveJob } from '../../src/job/resolve-job.js';
import { claimRun } from '../../src/scheduler/claim-run.js';
import { pauseJob, resumeJob } from '../../src/scheduler/operations/pause.js';
import { requestRun } from '../../src/scheduler/operations/request-run.js';
import { queueSlots } from '../../src/scheduler/queue-slots.js';
import { readyRuns } from '../../src/scheduler/ready-runs.js';
import { expireVersions } from '../../src/state/datasets/expire-versions.js';
import { rollBack } from '../../src/state/datasets/roll-back.js';
import { getRun, listRuns } from '../../src/state/runs/read-runs.js';
import { runInProcess } from '../../src/testing/sandbox/run-in-process.js';
import { openPipeline } from '../support/pipeline.js';
import { register } from '../support/runs.js';

const HOUR = 3_600_000;
const START = Date.parse('2026-01-01');
const hourOf = (slot) => (slot - START) / HOUR;

const writer = (name, mode = 'replace') =>
  defineJob({
    name,
    schedule: '@hourly',
    catchUp: 'all',
    overlap: 'queue',
    drift: false,
    outputs: { out: dataset(name, { mode }) },
    transform: (_, { slot }) => ({ out: frame([{ hour: hourOf(slot) }]) }),
  });

/** Real jobs, of which one runs at a time. The one named `join` notes the hours that it reads, and can be made to fail. */
async function openJobs(writers, { trigger = false, write = {}, ...policy }) {
  const p = await openPipeline();
  const names = writers.map(({ name }) => name);
  const reads = [];
  let fails = false;
  const follower = defineJob({
    name: 'join',
    after: trigger ? [] : names,
    retries: 9,
    retryDelay: '1m',
    drift: false,
    ...policy,
    inputs: Object.fromEntries(names.map((name) => [name, dataset(name, { trigger })])),
    outputs: { out: dataset('join', write) },
    transform: async (inputs) => {
      if (fails) throw new Error('boom');
      const rows = await Promise.all(names.map((name) => inputs[name].collect()));
      reads.push(rows.flat().map(({ hour }) => hour));
      return { out: frame(reads.at(-1).map((hour) => ({ key: 'all', hour }))) };
    },
  });
  const jobs = [...writers, follower].map((job) => resolveJob(job, `jobs/${job.name}.ts`, p.project));
  const around = { ...p, scratch: join(p.project.stateDir, 'tmp'), log() {} };
  p.clock.set(START);
  await register(
    p.store,
    jobs.map(({ manifest }) => manifest),
  );
  const ready = () => readyRuns(p.store.db, p.clock.now());
  return {
    ...p,
    ready,
    async wait(hours) {
      p.clock.advance(hours * HOUR);
      await p.store.transaction((tx) => queueSlots(tx, p.clock.now()));
    },
    async next(name, failing = false) {
      const { runId } = (await ready()).find(({ job }) => job === name);
      fails = failing;
      const job = jobs.find(({ manifest }) => manifest.name === name);
      await runInProcess(p.store, job, runId, around);
      const { slot, status } = await getRun(p.store.db, runId);
      expect(status === 'failed').toBe(failing && name === 'join');
      return { runId, status, hour: hourOf(slot), read: reads.pop() };
    },
  };
}

it('reads both datasets as of its slot, though one job is ahead', async () => {
  const s = await openJobs([writer('slow'), writer('fast')], { catchUp: 'all' });
  await s.wait(2);
  for (const name of ['fast', 'fast', 'slow']) await s.next(name);
  expect(await s.next('join')).toMatchObject({ hour: 1, read: [1, 1] });
  await s.next('slow');
  expect(await s.next('join')).toMatchObject({ hour: 2, read: [2, 2] });
});

it.each([
  [{ mode: 'replace' }, 2, ['all,2']],
  [{ mode: 'upsert', key: ['key'] }, 2, ['all,2']],
  [{ mode: 'overwrite-partitions', partitionBy: ['key'] }, 1, ['all,2']],
  [{ mode: 'append' }, 1, ['all,2', 'all,1']],
])('keeps the newer rows when a slot is retried after the next, with %j', async (write, hour, lines) => {
  const s = await openJobs([writer('a')], { trigger: true, write });
  for (const fails of [true, false]) {
    await s.wait(1);
    await s.next('a');
    if (!fails) await s.next('join', true);
    await s.next('join', fails);
  }
  await s.wait(0.5);
  expect(await s.next('join')).toMatchObject({ hour: 1, read: [hour] });
  expect(await s.lines('join')).toEqual(lines);
});

it('comes for the versions that a running run leaves out, when a pause has cancelled their runs', async () => {
  const s = await openJobs([writer('a')], { trigger: true, catchUp: 'all' });
  await s.wait(2);
  for (const _ of [1, 2]) await s.next('a');
  await s.wait(0.1);
  await claimRun(s.store, (await s.ready())[0].runId);
  await pauseJob(s.store, 'join');
  await resumeJob(s.store, 'join');
  const queued = await listRuns(s.store.db, { job: 'join', status: 'queued', limit: 9 });
  expect(queued.map(({ slot }) => hourOf(slot))).toEqual([2]);
});

it('reads the latest version if no other run will come for it, as the first release left its queue', async () => {
  const s = await openJobs([writer('a')], { trigger: true, catchUp: 'all' });
  await s.wait(2);
  for (const _ of [1, 2]) await s.next('a');
  await s.store.db
    .deleteFrom('runs')
    .where('job', '=', 'join')
    .where('slot', '>', START + HOUR)
    .execute();
  expect(await s.next('join')).toMatchObject({ hour: 1, read: [2] });
});

it('never takes an incremental job back', async () => {
  const s = await openJobs([writer('a', 'append')], { trigger: true, catchUp: 'all', incremental: { version: 1 } });
  await s.wait(3);
  for (const _ of [1, 2, 3]) await s.next('a');
  await s.next('join', true);
  expect(await s.next('join')).toMatchObject({ hour: 2, read: [1, 2] });
  expect(await s.next('join')).toMatchObject({ hour: 3, read: [3] });
  await s.wait(0.5);
  expect(await s.next('join')).toMatchObject({ hour: 1, status: 'idle' });
  expect(await s.lines('join')).toEqual(['all,1', 'all,2', 'all,3']);
});

it.each([
  ['an expired version', (tx, now) => expireVersions(tx, () => 0, now), 3],
  ['a rollback', (tx, now) => rollBack(tx, 'a', 2, now), 2],
])('reads a later slot after %s, and says so', async (_, change, hour) => {
  const s = await openJobs([writer('a')], { catchUp: 'all' });
  await s.wait(3);
  for (const _ of [1, 2, 3]) await s.next('a');
  await s.store.transaction((tx) => change(tx, s.clock.now()));
  const { runId, ...run } = await s.next('join');
  expect(run).toMatchObject({ hour: 1, read: [hour] });
  const { details } = await s.store.db.selectFrom('runs').selectAll().where('id', '=', runId).executeTakeFirst();
  expect(details).toContain(`rows of the later slot 2026-01-01T0${hour}`);
});

it('reads what a run by hand mended while the slot waited', async () => {
  const s = await openJobs([writer('slow'), writer('fast')], {});
  await s.wait(1);
  await s.next('fast');
  await s.wait(0.5);
  await requestRun(s.store, 'fast');
  await s.next('fast');
  await s.next('slow');
  expect(await s.next('join')).toMatchObject({ hour: 1, read: [1, 1.5] });
});
