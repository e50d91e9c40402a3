import fc from 'fast-check';
import { col, dataset, files, frame, schema, t } from 'tidemark';
import { describe, expect, it } from 'vitest';
import { requireVersion } from '../../src/state/datasets/versions.js';
import { openPipeline } from '../support/pipeline.js';
import { copyJob, csv, pair } from './jobs.js';

/** Delivers each file to a run of its own. */
async function deliver(job, contents) {
  const p = await openPipeline();
  for (const [at, content] of contents.entries()) {
    p.write({ [`in/${at}.csv`]: content });
    expect((await p.run(job)).error).toBeNull();
  }
  return p;
}

describe('upsert', () => {
  const upsert = (key, more = {}) => ({ mode: 'upsert', key, ...more });

  it('takes null for a key like any other', async () => {
    const row = schema({ a: t.string(), b: t.string().nullable(), n: t.int64() });
    const p = await deliver(copyJob({ input: { schema: row }, output: upsert(['a', 'b']) }), [
      'a,b,n\nx,,1\n',
      'a,b,n\nx,,2\n',
    ]);
    expect(await p.lines('copy')).toEqual(['x,null,2']);
  });

  it('keeps the last row of a key, run by run and in a rebuild, through a join', async () => {
    const names = frame(Array.from({ length: 50 }, (_, at) => ({ value: at, name: `n${at}` })));
    const job = copyJob({
      output: upsert(['key']),
      transform: ({ rows }) => ({ out: rows.join(names, { on: 'value' }) }),
    });
    const p = await deliver(job, [csv('abc,3'), csv('abc,2')]);
    expect(await p.lines('copy')).toEqual(['abc,2,n2']);
    await p.run(job, { full: true });
    expect(await p.lines('copy')).toEqual(['abc,2,n2']);
  });

  it("holds an input's unique key within each file, so a rebuild rejects what the runs did", async () => {
    const input = { schema: schema({ key: t.string().unique(), value: t.int64() }), maxRejected: 0.5 };
    const job = copyJob({ input, output: upsert(['key']) });
    const p = await deliver(job, [csv('a,1'), csv('a,2', 'a,3')]);
    expect(await p.lines('copy')).toEqual(['a,2']);
    expect((await p.run(job, { full: true })).error).toBeNull();
    expect(await p.lines('copy')).toEqual(['a,2']);
  });

  it('keeps the highest row of a key with orderBy', async () => {
    const p = await deliver(copyJob({ output: upsert(['key'], { orderBy: 'value' }) }), [
      csv('a,5', 'a,4', 'b,1'),
      csv('a,3', 'b,2'),
    ]);
    expect(await p.lines('copy')).toEqual(['a,5', 'b,2']);
  });

  it('tells apart ids that one double cannot', async () => {
    const p = await deliver(copyJob({ output: upsert(['value']) }), [
      csv('a,9007199254740992'),
      csv('b,9007199254740993'),
    ]);
    expect(await p.lines('copy')).toEqual(['a,9007199254740992', 'b,9007199254740993']);
  });

  it('rewrites only the files that hold one of the keys', async () => {
    const p = await deliver(copyJob({ output: upsert(['key']) }), [csv('a,1'), csv('b,1', 'c,1'), csv('b,2')]);
    const [before, after] = [await p.filesOf('copy', 2), await p.filesOf('copy')];
    expect(after[0]).toEqual(before[0]);
    expect(after).not.toContainEqual(before[1]);
    expect(await p.lines('copy')).toEqual(['a,1', 'c,1', 'b,2']);
  });
});

it('overwrites the partitions that a run writes, and a rebuild keeps nothing old', async () => {
  const job = copyJob({ incremental: undefined, output: { mode: 'overwrite-partitions', partitionBy: ['key'] } });
  const p = await openPipeline({ 'in/x.csv': csv('d1,1', 'd2,1', ',1', 'null,1', '../d1,1') });
  await p.run(job);
  const d1 = (await p.filesOf('copy')).find((file) => file.partition === '["d1"]');
  p.write({ 'in/x.csv': csv('d2,20', 'd2,21', ',20') });
  await p.run(job);
  expect((await p.lines('copy')).sort()).toEqual(['../d1,1', 'd1,1', 'd2,20', 'd2,21', 'null,1', 'null,20']);
  expect(await p.filesOf('copy')).toContainEqual(d1);
  await p.run(job, { full: true });
  expect((await p.lines('copy')).sort()).toEqual(['d2,20', 'd2,21', 'null,20']);
});

describe('columns', () => {
  const inferred = copyJob({ input: { schema: undefined } });

  it('may be added, and may widen', async () => {
    const p = await deliver(inferred, [csv('00501,1'), 'key,value,note\n12345,2.5,x\n']);
    expect(await p.lines('copy')).toEqual(['00501,1,null', '12345,2.5,x']);
  });

  it('take their types from the first rows, not from a first file that has none', async () => {
    const p = await deliver(inferred, [csv(), csv('a,1')]);
    expect((await requireVersion(p.store.db, 'copy')).columns).toContainEqual({ name: 'value', type: 'int64' });
  });

  it.each([
    ['key\nb\n', 'column "value" would be dropped'],
    [csv('b,many'), 'column "value" would change from int64 to string'],
    [csv('b,0.5'), 'column "value" would lose digits as float64'],
  ])('may not change in a way that breaks readers: %j', async (content, problem) => {
    const p = await deliver(inferred, [csv('a,9007199254740993')]);
    p.write({ 'in/next.csv': content });
    expect((await p.run(inferred)).error).toMatchObject({ message: expect.stringContaining(problem), permanent: true });
    expect(await p.lines('copy')).toEqual(['a,9007199254740993']);
  });

  it('may change in any way with --full', async () => {
    const p = await deliver(copyJob({ incremental: undefined }), [csv('a,1')]);
    const narrower = copyJob({ incremental: undefined, transform: ({ rows }) => ({ out: rows.drop('value') }) });
    expect((await p.run(narrower)).error.message).toContain('run "tidemark run copy --full"');
    await p.run(narrower, { full: true });
    expect(await p.lines('copy')).toEqual(['a']);
  });
});

it('ends equal to a rebuild, whatever the order of deliveries and runs', async () => {
  const job = copyJob({
    inputs: { rows: files('in/{name}.csv', { schema: pair }) },
    outputs: { out: dataset('log'), latest: dataset('latest', { mode: 'upsert', key: ['key'] }) },
    transform: ({ rows }) => ({ out: rows.filter(col('value').gt(1)), latest: rows }),
  });
  const row = fc.tuple(fc.constantFrom('a', 'b', ''), fc.nat(9)).map((values) => values.join());
  // Few names, so that files arrive out of order and are delivered again with other content.
  const step = fc.record({ name: fc.nat(4), rows: fc.array(row, { maxLength: 3 }), run: fc.boolean() });
  const property = fc.asyncProperty(fc.array(step, { minLength: 3, maxLength: 6 }), async (steps) => {
    const p = await openPipeline();
    for (const [at, { name, rows, run }] of steps.entries()) {
      p.write({ [`in/${name}.csv`]: csv(...rows) });
      if (run || at === steps.length - 1) expect((await p.run(job)).error).toBeNull();
    }
    const contents = async () => [await p.lines('log'), (await p.lines('latest')).sort()];
    const incremental = await contents();
    expect((await p.run(job, { full: true })).status).toBe('succeeded');
    expect(incremental).toEqual(await contents());
  });
  await fc.assert(property, { seed: 7, numRuns: 12 });
});

it('adds nothing to a dataset whose files are in another place, and loses no input', async () => {
  const pipeline = await openPipeline({ 'in/a.csv': 'id\n1\n' });
  const job = {
    name: 'job',
    incremental: { version: 1 },
    inputs: { rows: files('in/*.csv') },
    outputs: { all: dataset('all') },
    transform: ({ rows }) => ({ all: rows }),
  };
  await pipeline.run(job);
  pipeline.write({ 'in/b.csv': 'id\n2\n' });
  const { datasetsRoot } = pipeline.project;
  pipeline.project.datasetsRoot = `${datasetsRoot}-laptop`;
  expect((await pipeline.run(job)).error.message).toContain('the same TIDEMARK_DATASETS');
  pipeline.project.datasetsRoot = datasetsRoot;
  await pipeline.run(job);
  expect(await pipeline.lines('all')).toEqual(['1', '2']);
});
