import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { count, dataset } from 'tidemark';
import { describe, expect, it } from 'vitest';
import { stageCompaction } from '../../src/datasets/compact.js';
import { settleRun } from '../../src/scheduler/settle-run.js';
import { EXPIRED } from '../../src/scheduler/stops.js';
import { createCatalog } from '../../src/state/datasets/catalog.js';
import { expireVersions } from '../../src/state/datasets/expire-versions.js';
import { sweepFiles } from '../../src/state/datasets/loose-files.js';
import { recordCompaction } from '../../src/state/datasets/record-compaction.js';
import { rollBack } from '../../src/state/datasets/roll-back.js';
import { requireVersion } from '../../src/state/datasets/versions.js';
import { copyJob, csv, mirrorJob } from '../run/jobs.js';
import { openPipeline } from '../support/pipeline.js';
import { failure, reportOf, startRun } from '../support/runs.js';

const DAY = 86_400_000;
const job = copyJob();

async function threeVersions(definition = job) {
  const p = await openPipeline();
  for (const n of [1, 2, 3]) {
    p.write({ [`in/${n}.csv`]: csv(`k,${n}`) });
    await p.run(definition);
  }
  const { store, project } = p;
  return {
    ...p,
    onDisk: () => readdirSync(join(project.datasetsRoot, 'copy')),
    rollBack: (version) => store.transaction((tx) => rollBack(tx, 'copy', version, store.now())),
    sweep: () => sweepFiles(store, project.datasetsRoot),
    expire: () => store.transaction((tx) => expireVersions(tx, () => DAY, store.now())),
    async compact() {
      const latest = await requireVersion(store.db, 'copy');
      const staged = await stageCompaction(latest, {
        root: project.datasetsRoot,
        catalog: createCatalog(store, 'copy', null),
      });
      await store.transaction((tx) => recordCompaction(tx, latest, staged, store.now()));
    },
  };
}

it('reads any retained version, with where it came from', async () => {
  const p = await threeVersions();
  expect(await p.lines('copy', 2)).toEqual(['k,1', 'k,2']);
  const lineage = [{ input: 'rows', files: ['in/2.csv'] }];
  expect(await requireVersion(p.store.db, 'copy', 2)).toMatchObject({ runId: 2, rows: 2, change: 'append', lineage });
  await expect(p.lines('copy', 4)).rejects.toThrow('has no version 4: the latest is 3');
});

it('has each row once after a run that died between writing and recording, and sweeps its file', async () => {
  const p = await threeVersions();
  p.write({ 'in/4.csv': csv('k,4'), '.tidemark/datasets/copy/not-ours.parquet': '' });
  const finish = async (commit) => {
    expect(await p.sweep()).toBe(0);
    return (await commit(reportOf(failure('killed')))) && false;
  };
  await p.run(job, { finish });
  await p.run(job);
  expect(await p.lines('copy')).toEqual(['k,1', 'k,2', 'k,3', 'k,4']);
  expect([p.onDisk().length, await p.sweep(), p.onDisk().length]).toEqual([6, 1, 5]);
  expect(p.onDisk()).toContain('not-ours.parquet');
});

it('sweeps again a file that an interrupted run may have written after the first sweep', async () => {
  const p = await threeVersions();
  const claim = await startRun(p.store, 'copy');
  await createCatalog(p.store, 'copy', claim.run.runId).reserve(['copy/late.parquet'], 'data');
  await settleRun(p.store, claim, EXPIRED);
  await p.sweep();
  p.write({ '.tidemark/datasets/copy/late.parquet': '' });
  p.clock.advance(7 * DAY);
  expect([await p.sweep(), await p.sweep()]).toEqual([1, 0]);
  expect(p.onDisk()).not.toContain('late.parquet');
});

it('keeps rejected rows for as long as their run', async () => {
  const p = await threeVersions();
  p.write({ 'in/4.csv': csv('k,four') });
  const { runId, details } = await p.run(job);
  const path = join(p.project.datasetsRoot, details.rejects[0].path);
  await p.sweep();
  expect(existsSync(path)).toBe(true);
  await p.store.transaction((tx) => tx.deleteFrom('runs').where('id', '=', runId).execute());
  await p.sweep();
  expect(existsSync(path)).toBe(false);
});

describe('a rollback', () => {
  it("takes the job's other outputs and its consumed inputs with it", async () => {
    const two = copyJob({
      outputs: { out: dataset('copy'), counts: dataset('counts') },
      transform: ({ rows }) => ({ out: rows, counts: rows.groupBy().agg({ n: count() }) }),
    });
    const p = await threeVersions(two);
    expect(await p.rollBack(1)).toEqual([
      { dataset: 'copy', to: 1, version: 4 },
      { dataset: 'counts', to: 1, version: 4 },
    ]);
    expect([await p.lines('copy'), await p.lines('counts')]).toEqual([['k,1'], ['1']]);
    await p.run(two);
    expect([await p.lines('copy'), await p.lines('counts')]).toEqual([
      ['k,1', 'k,2', 'k,3'],
      ['1', '2'],
    ]);
  });

  it('can be undone, and makes readers rebuild', async () => {
    const p = await threeVersions();
    await p.run(mirrorJob());
    await p.rollBack(1);
    await p.run(mirrorJob());
    expect(await p.lines('mirror')).toEqual(['k,1']);
    await p.rollBack(3);
    expect((await p.run(job)).status).toBe('idle');
    expect(await p.lines('copy')).toHaveLength(3);
  });

  it('voids a run that is under way', async () => {
    const p = await threeVersions();
    p.write({ 'in/4.csv': csv('k,4') });
    const run = await p.run(job, { finish: (commit) => p.rollBack(1).then(() => commit()) });
    expect(run.error.message).toContain('rolled back during the run');
    expect(await p.lines('copy')).toEqual(['k,1']);
  });
});

it('compacts without showing readers anything new, or hiding what is', async () => {
  const p = await threeVersions();
  await p.run(mirrorJob());
  p.write({ 'in/4.csv': csv('k,4') });
  await p.run(job);
  await p.compact();
  expect(await p.filesOf('copy')).toMatchObject([{ rows: 4 }]);
  expect((await p.run(mirrorJob())).stats['rows.records_read']).toBe(1);
  expect(await p.lines('mirror')).toEqual(await p.lines('copy'));
  expect((await p.run(job)).status).toBe('idle');
});

describe('retention', () => {
  it('drops replaced versions and then their files, but never the latest', async () => {
    const p = await threeVersions();
    await p.compact();
    p.clock.advance(DAY - 1);
    expect(await p.expire()).toBe(0);
    p.clock.advance(365 * DAY);
    expect([await p.expire(), await p.sweep(), p.onDisk().length]).toEqual([3, 3, 1]);
    expect(await p.lines('copy')).toEqual(['k,1', 'k,2', 'k,3']);
    await expect(p.lines('copy', 1)).rejects.toThrow('it has expired');
    expect((await p.run(job)).status).toBe('idle');
  });

  it('keeps a file that a rollback brought back', async () => {
    const p = await threeVersions();
    await p.rollBack(1);
    p.clock.advance(2 * DAY);
    expect([await p.expire(), await p.sweep()]).toEqual([3, 2]);
    expect(await p.lines('copy')).toEqual(['k,1']);
  });

  it('makes a reader that fell too far behind rebuild', async () => {
    const p = await threeVersions();
    await p.run(mirrorJob());
    p.write({ 'in/4.csv': csv('k,4') });
    await p.run(job);
    await p.compact();
    p.clock.advance(2 * DAY);
    await p.expire();
    await p.sweep();
    expect((await p.run(mirrorJob())).details.rebuild).toContain('have expired');
    expect(await p.lines('mirror')).toHaveLength(4);
  });
});
