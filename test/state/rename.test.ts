import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { pauseJob } from '../../src/scheduler/operations/pause.js';
import { followRename } from '../../src/scheduler/operations/rename.js';
import { rollBack } from '../../src/state/datasets/roll-back.js';
import { findJob, listJobs } from '../../src/state/jobs/read-jobs.js';
import { listRuns } from '../../src/state/runs/read-runs.js';
import { rename } from '../datasets/edited-job.js';
import { copyJob, csv } from '../run/jobs.js';
import { manifestOf } from '../support/manifest.js';
import { openPipeline } from '../support/pipeline.js';
import { finishRun, register, startRun } from '../support/runs.js';
import { openTestStore } from '../support/store.js';

it('goes on under a new name with its rows, runs and baselines, and is refused until then', async () => {
  const p = await openPipeline({ 'in/1.csv': csv('a,1') });
  await p.run(copyJob());
  rmSync(join(p.root, 'in/1.csv'));
  const learned = (job) =>
    Promise.all(
      ['baselines', 'deliveries', 'job_statistics', 'recipes'].map(async (table) =>
        (await p.store.db.selectFrom(table).selectAll().where('job', '=', job).execute())
          .map(({ job, ...row }) => JSON.stringify(row))
          .sort(),
      ),
    );
  const before = await learned('copy');
  expect(before.map((rows) => rows.length)).not.toContain(0);

  const renamed = copyJob({ name: 'renamed' });
  expect((await p.run(renamed)).error.message).toContain('"tidemark rename copy renamed"');
  expect((await p.run(renamed, { full: true })).error.message).toMatch(
    /gone: in\/1.csv.*tidemark rename copy renamed/s,
  );
  await rename(p, 'copy', renamed);
  expect([await learned('renamed'), await findJob(p.store.db, 'copy')]).toEqual([before, undefined]);

  p.write({ 'in/2.csv': csv('b,2') });
  expect((await p.run(renamed)).details.rebuild).toBeUndefined();
  expect(await p.lines('copy')).toEqual(['a,1', 'b,2']);
  expect((await findJob(p.store.db, 'renamed')).runCounts).toEqual({ succeeded: 2, failed: 2 });
  expect(await listRuns(p.store.db, { job: 'renamed', limit: 9 })).toHaveLength(4);
  await p.store.transaction((tx) => rollBack(tx, 'copy', 1, p.store.now()));
  expect(await p.lines('copy')).toEqual(['a,1']);
});

it('takes the canary, the pause and the next slot along, and refuses what it cannot do', async () => {
  const { store, clock } = await openTestStore();
  const project = (name) => ({
    jobs: [manifestOf(name, { schedule: '@hourly' }), manifestOf(`${name}.canary`, { canaryOf: name })],
    broken: [],
  });
  await register(store, project('a').jobs);
  await finishRun(store, 'a.canary');
  await pauseJob(store, 'a.canary');
  const { nextSlot } = await findJob(store.db, 'a');
  clock.advance(86_400_000);

  await expect(followRename(store, project('a'), 'a', 'b')).rejects.toThrow('still has a job "a"');
  await expect(followRename(store, project('b'), 'x', 'b')).rejects.toThrow('The state has no job "x"');
  await followRename(store, project('b'), 'a', 'b');
  expect(await listJobs(store.db)).toMatchObject([
    { name: 'b', nextSlot, manifest: { name: 'b' } },
    { name: 'b.canary', pausedAt: expect.any(Number), runCounts: { succeeded: 1 } },
  ]);
  await startRun(store, 'b');
  await expect(followRename(store, project('c'), 'b', 'c')).rejects.toThrow('Job "b" is running');
});
