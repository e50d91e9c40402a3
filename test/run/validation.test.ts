import { col, dataset, schema, t } from 'tidemark';
import { expect, it } from 'vitest';
import { readRejects } from '../../src/datasets/rejects.js';
import { listDatasets } from '../../src/state/datasets/versions.js';
import { openPipeline } from '../support/pipeline.js';
import { copyJob, csv, pair } from './jobs.js';

const ONE_BAD_IN_FOUR = { 'in/1.csv': csv('a,1', 'b,two', 'c,3', 'd,4') };

it('quarantines bad rows, and counts every row once', async () => {
  const p = await openPipeline(ONE_BAD_IN_FOUR);
  const run = await p.run(copyJob({ input: { maxRejected: 0.25 } }));
  expect(run.stats).toMatchObject({
    'rows.records_read': 4,
    'rows.records_rejected': 1,
    'rows.records_processed': 3,
    'rows.reject_rate': 0.25,
  });
  expect(await readRejects(p.project.datasetsRoot, run.details.rejects, { after: 0, limit: 9 })).toMatchObject([
    { input: 'rows', file: 'in/1.csv', position: 3, reason: expect.stringContaining('two') },
  ]);
  expect(await p.lines('copy')).toEqual(['a,1', 'c,3', 'd,4']);
});

it('fails past maxRejected, with the rows still listed and the file not consumed', async () => {
  const p = await openPipeline(ONE_BAD_IN_FOUR);
  const run = await p.run(copyJob({ input: { maxRejected: 0.2 } }));
  expect(run.error.message).toMatch(/1 of 4 rows were rejected.*in\/1.csv:3/);
  expect(run.details.rejects).toMatchObject([{ rows: 1 }]);
  expect(await listDatasets(p.store.db)).toEqual([]);
  expect((await p.run(copyJob({ input: { maxRejected: 0.5 } }))).stats['rows.records_read']).toBe(4);
});

it('publishes no output when one of them breaks a rule', async () => {
  const p = await openPipeline({ 'in/1.csv': csv('a,1', 'b,50') });
  const job = copyJob({
    outputs: { out: dataset('copy'), checked: dataset('checked', { schema: pair.rule('small', col('value').lt(10)) }) },
    transform: ({ rows }) => ({ out: rows, checked: rows }),
  });
  expect((await p.run(job)).error.message).toMatch(/output "checked": .*"small"/s);
  expect(await listDatasets(p.store.db)).toEqual([]);
});

it.each([
  [{}, 'failed'],
  [{ mode: 'upsert', key: ['key'] }, 'succeeded'],
])('holds a unique column for the whole dataset: %j', async (mode, status) => {
  const job = copyJob({ output: { ...mode, schema: schema({ key: t.string().unique(), value: t.int64() }) } });
  const p = await openPipeline({ 'in/1.csv': csv('a,1') });
  await p.run(job);
  p.write({ 'in/2.csv': csv('a,2') });
  expect((await p.run(job)).status).toBe(status);
  expect(await p.lines('copy')).toHaveLength(1);
});

it.each([
  [{ transform: ({ rows }) => rows }, 'transform returned no frame for "out". Return { out }.'],
  [{ transform: ({ rows }) => ({ output: rows }) }, 'returned "output", which is no output (found: out)'],
  [{ transform: ({ rows }) => ({ out: rows.select('valeu') }) }, 'no column "valeu" (found: key, value)'],
  [{ transform: (_, { previous }) => ({ out: previous.out }) }, 'Give that output a schema'],
  [{ output: { mode: 'upsert', key: ['id'] } }, 'output "out": there is no column "id"'],
])("explains a mistake in the job's code: %#", async (options, message) => {
  const p = await openPipeline({ 'in/1.csv': csv('a,1') });
  expect((await p.run(copyJob(options))).error.message).toContain(message);
});
