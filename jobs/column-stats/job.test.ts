import { join } from 'node:path';
import Database from 'better-sqlite3';
import { frame } from 'tidemark';
import { assertFrameEqual, withSandbox } from 'tidemark/testing';
import { expect, it } from 'vitest';
import job from './job.js';
import { addRejects, markOutliers, summarise } from './steps.js';

const readings = (...values) => frame(values.map((value) => ({ value })));

it('marks only values beyond two standard deviations', async () => {
  const marked = await markOutliers(readings(10, 10, 10, 10, 10, 11, 30)).collect();
  expect(marked.filter(({ outlier }) => outlier)).toEqual([{ value: 30, outlier: true }]);
  await assertFrameEqual(markOutliers(readings(5)), [{ value: 5, outlier: false }]);
});

it('summarises, with the number of rejects', async () => {
  const marked = frame([1, 3, 5].map((value) => ({ value, outlier: value === 5 })));
  await assertFrameEqual(marked.pipe(summarise, addRejects(2)), [
    { count: 3, mean: 3, stddev: 2, outliers: 1, rejects: 2 },
  ]);
});

it('passes over the bad rows of the sample, and exports the result twice', async () => {
  await withSandbox(async (sandbox) => {
    const { rejects } = await sandbox.run(job, { inputs: { dump: 'jobs/column-stats/sample/dump.csv' } });
    expect(rejects.map(({ position }) => position)).toEqual([9, 20, 31]);
    const expected = [{ count: 37, mean: 51.4702702703, stddev: 8.5729829136, outliers: 1, rejects: 3 }];
    await assertFrameEqual(await sandbox.read('data/out/column_stats.csv'), expected, { tolerance: 1e-9 });
    const database = new Database(join(sandbox.root, 'data/out/column_stats.sqlite'), { readonly: true });
    await assertFrameEqual(frame(database.prepare('SELECT * FROM column_stats').all()), expected, { tolerance: 1e-9 });
    database.close();
  });
});
