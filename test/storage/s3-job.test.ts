import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { files } from 'tidemark';
import { afterAll, expect, it, vi } from 'vitest';
import { readSqlite } from '../../src/formats/read-sqlite.js';
import { storageFor } from '../../src/storage/storage.js';
import { rowsOf } from '../formats/rows-of.js';
import { scratch, tidemark } from '../support/cli.js';
import { openPipeline } from '../support/pipeline.js';
import { startS3 } from '../support/s3.js';

const s3 = await startS3();
for (const [name, value] of Object.entries(s3.env)) vi.stubEnv(name, value);
afterAll(() => s3.stop());

const JOB = `import { dataset, defineJob, files } from 'tidemark';
export default defineJob({
  name: 'orders',
  incremental: { version: 1 },
  inputs: { orders: files('s3://bucket/inbox/*.csv', { settle: '0s' }) },
  outputs: {
    latest: dataset('latest', {
      mode: 'upsert',
      key: ['id'],
      export: ['s3://bucket/out/orders.db', { path: 's3://bucket/out/regions', format: 'csv', partitionBy: ['region'] }],
    }),
  },
  transform: ({ orders }) => ({ latest: orders }),
});`;

it('runs a job whose input, dataset and exports are all in a bucket', async () => {
  const root = scratch({ 'jobs/orders.ts': JOB });
  const storage = await storageFor('s3://bucket');
  const command = async (...args) => {
    const result = await tidemark(root, args, { TIDEMARK_DATASETS: 's3://bucket/datasets' });
    expect(result.code, result.stderr).toBe(0);
    return result.stdout;
  };
  for (const [name, rows] of [
    ['a', '1,north\n2,south\n'],
    ['b', '2,east\n'],
  ]) {
    await storage.put(join(scratch({ file: `id,region\n${rows}` }), 'file'), `s3://bucket/inbox/${name}.csv`);
    await command('run', 'orders');
  }

  expect(JSON.parse(await command('run', 'orders', '--json')).status).toBe('idle');
  expect(await command('sql', 'from latest order by id', '--format', 'csv')).toBe('id,region\n1,north\n2,east\n');
  expect((await storage.list('s3://bucket/out')).map(({ path }) => path)).toEqual([
    'orders.db',
    'regions/region=east/part-tidemark.csv',
    'regions/region=north/part-tidemark.csv',
  ]);
  expect(await command('cat', 's3://bucket/out/regions/region=east/part-tidemark.csv', '--format', 'jsonl')).toBe(
    '{"id":2}\n',
  );
  expect(await rowsOf(readSqlite('s3://bucket/out/orders.db', 'SELECT region FROM latest WHERE id = 2'))).toEqual([
    { region: 'east' },
  ]);
  expect(readdirSync(root, { recursive: true }).filter((path) => /\.(parquet|csv)$/.test(path))).toEqual([]);
});

it('tells what a job has produced in a bucket from what was there', async () => {
  const { run, root } = await openPipeline({ 'one.csv': 'id\n1\n', 'two.csv': 'id\n2\n' });
  const storage = await storageFor('s3://bucket');
  const produces = { made: files('s3://bucket/made/*.csv') };
  const upload = (name) =>
    run({ name: 'job', produces, run: () => name && storage.put(join(root, name), 's3://bucket/made/ids.csv') });
  expect((await upload('one.csv')).stats['made.id.max']).toBe(1);
  expect((await upload('two.csv')).stats['made.id.max']).toBe(2);
  expect((await upload('')).error.message).toContain('wrote no file that matches');
});
