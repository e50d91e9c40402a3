import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, it } from 'vitest';
import { loadJob } from '../../src/job/load.js';
import { openProject } from '../../src/job/open-project.js';
import { checkBaseline } from '../../src/testing/baseline/check-baseline.js';
import { recordBaseline } from '../../src/testing/baseline/record-baseline.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';

const job = ({ step = '', input = "files('inbox/{day:YYYY-MM-DD}/*.csv')", more = '' } = {}) => ({
  'jobs/sales.ts': `
    import { col, dataset, defineJob, files, param, sqlite } from 'tidemark';
    export default defineJob({
      name: 'sales',
      params: { factor: param.number(1) },
      inputs: { sold: ${input}, ${more} },
      outputs: { out: dataset('out', { export: 'out.csv' }) },
      transform: ({ sold }, { now, params }) => ({ out: sold.withColumns({ at: now, v: col('v').mul(params.factor) })${step} }),
    });`,
});
const inbox = { 'inbox/2026-01-01/a.csv': 'id,v\n1,1.5\n', 'inbox/2026-01-02/a.csv': 'id,v\n2,2.5\n' };

async function record(root, options = {}) {
  const project = await openProject({ root });
  return recordBaseline(project, await loadJob(project, 'sales'), { refreshInputs: false, params: {}, ...options });
}
const check = async (root, options = {}) => (await checkBaseline(root, 'sales', options)).join('\n');

async function recorded(options = {}) {
  const root = scratch({ ...job(), ...inbox });
  await record(root, options);
  return root;
}

it('replays the frozen inputs, clock and parameters, and publishes nothing', async () => {
  const root = await recorded({ params: { factor: '3' } });
  rmSync(join(root, 'inbox'), { recursive: true });
  expect(await check(root)).toBe('');
  expect(readdirSync(root)).toEqual(['jobs']);
});

it('names the columns, rows and statistics that moved beyond tolerance', async () => {
  const root = await recorded();
  writeFiles(root, job({ step: ".withColumns({ v: col('v').add(0.25) })" }));
  expect(await check(root)).toMatch(
    /column "v" differs in 2 rows.*id=2: v is 2.75, expected 2.5.*out.v.mean is 2.25, expected 2/s,
  );
  expect(await check(root, { tolerance: 0.3 })).toBe('');
  expect(await check(root, { ignore: ['v'] })).toBe('');
  await expect(check(root, { ignore: ['w'] })).rejects.toThrow('there is no column "w"');
});

it('notices a changed type', async () => {
  const root = await recorded();
  writeFiles(root, job({ step: ".withColumns({ id: col('id').cast('int32') })" }));
  expect(await check(root)).toContain('column "id" is int32, expected int64');
});

it('keeps its inputs on an update, unless told to refresh them', async () => {
  const root = await recorded();
  writeFiles(root, { 'inbox/2026-01-03/a.csv': 'id,v\n3,0\n' });
  expect((await record(root)).stats['sold.records_read']).toBe(2);
  expect((await record(root, { refreshInputs: true })).stats['sold.records_read']).toBe(3);
});

it('leaves the baseline alone when an update fails', async () => {
  const root = await recorded();
  const stored = () => readFileSync(join(root, 'jobs/sales/baseline/baseline.json'), 'utf8');
  const before = stored();
  writeFiles(root, job({ step: ".select('typo')" }));
  await expect(record(root, { refreshInputs: true })).rejects.toThrow('no column "typo"');
  expect([stored(), readdirSync(join(root, 'jobs/sales'))]).toEqual([before, ['baseline']]);
});

it('says what is lacking', async () => {
  await expect(check(scratch(job()))).rejects.toThrow('has no baseline');
  await expect(record(scratch(job()))).rejects.toThrow('nothing to freeze');
  await expect(record(scratch({ ...job(), 'jobs/sales/baseline/mine.txt': '' }))).rejects.toThrow('Move it away');
  const root = await recorded();
  writeFiles(root, job({ more: "extra: files('x.csv')" }));
  await expect(check(root)).rejects.toThrow('--refresh-inputs');
});

it('freezes a database, so that a changed query is caught', async () => {
  const root = scratch(job({ input: "sqlite('shop.db', 'SELECT * FROM sold')" }));
  const database = new Database(join(root, 'shop.db'));
  database.exec(
    'PRAGMA journal_mode = WAL; CREATE TABLE sold (id INT, v REAL); INSERT INTO sold VALUES (1, 1), (2, 2)',
  );
  await record(root);
  database.exec('DELETE FROM sold').close();
  expect(await check(root)).toBe('');
  writeFiles(root, job({ input: "sqlite('shop.db', 'SELECT * FROM sold WHERE id > 1')" }));
  expect(await check(root)).toContain('1 row missing');
});

it("freezes another job's dataset", async () => {
  const root = scratch(job({ input: "dataset('upstream')" }));
  writeFiles(root, {
    'jobs/source.ts': `import { dataset, frame } from 'tidemark';
      export default { name: 'source', outputs: { o: dataset('upstream') }, transform: () => ({ o: frame([{ v: 1 }]) }) };`,
  });
  await expect(record(root)).rejects.toThrow('Run the job that writes it first');
  expect((await tidemark(root, ['run', 'source'])).code).toBe(0);
  expect((await record(root)).stats['out.records_written']).toBe(1);
  rmSync(join(root, '.tidemark'), { recursive: true });
  expect(await check(root)).toBe('');
});
