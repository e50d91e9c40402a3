import { sql } from 'kysely';
import { col, files } from 'tidemark';
import { expect, it } from 'vitest';
import { rollBack } from '../../src/state/datasets/roll-back.js';
import { up } from '../../src/state/migrations/0009-text-columns.js';
import { openPipeline } from '../support/pipeline.js';
import { copyJob, csv } from './jobs.js';

const untyped = (options) => copyJob({ inputs: { rows: files('in/*.csv') }, ...options });
const renaming = untyped({
  output: { mode: 'upsert', key: ['code'] },
  transform: ({ rows }) => ({ out: rows.rename({ key: 'code' }) }),
});

async function deliver(p, job, name, ...rows) {
  p.write({ [`in/${name}.csv`]: csv(...rows) });
  const run = await p.run(job);
  expect(run).toMatchObject({ status: 'succeeded' });
  return run;
}

it('keeps the spelling of a key in later runs, past an empty column and a rollback', async () => {
  const p = await openPipeline();
  await deliver(p, renaming, 1, 'A1,1', '1.10,2');
  await deliver(p, renaming, 2, ',3');
  await deliver(p, renaming, 3, 'B2,0');
  await p.store.transaction((tx) => rollBack(tx, 'copy', 2, p.store.now()));
  p.write({ 'in/3.csv': csv('1.10,4') });
  const { details } = await deliver(p, renaming, 4, '12345,5', '0.5,6');
  expect(details.notes).toContainEqual(expect.stringContaining('column "key" is read as text'));
  expect((await p.lines('copy')).sort()).toEqual(['0.5,6', '1.10,4', '12345,5', 'A1,1', 'null,3']);
});

it('keeps it in a job that replaces its dataset, until a full run', async () => {
  const [p, job] = [await openPipeline(), untyped({ incremental: undefined })];
  await deliver(p, job, 1, 'A1,1');
  await deliver(p, job, 1, '1.10,2');
  expect(await p.lines('copy')).toEqual(['1.10,2']);
  await p.run(job, { full: true });
  expect(await p.lines('copy')).toEqual(['1.1,2']);
});

it('goes back to numbers where no row and no column is bound to the text', async () => {
  const transform = ({ rows }) => ({ out: rows.withColumns({ value: col('value').max().tryCast('float64') }) });
  const [p, job] = [await openPipeline(), untyped({ incremental: undefined, transform })];
  await deliver(p, job, 1, 'a,unknown');
  await deliver(p, job, 1, 'a,9', 'b,10');
  expect(await p.lines('copy')).toEqual(['a,10', 'b,10']);
});

it('learns it from the runs before an upgrade, with no rebuild', async () => {
  const p = await openPipeline();
  await deliver(p, renaming, 1, 'A1,1', '1.10,2');
  await p.store.transaction(async (tx) => {
    await sql`alter table data_commits drop column text_columns`.execute(tx);
    await up(tx);
  });
  expect((await deliver(p, renaming, 2, '1.10,3')).details.rebuild).toBeUndefined();
  expect((await p.lines('copy')).sort()).toEqual(['1.10,3', 'A1,1']);
});
