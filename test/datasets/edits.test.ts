import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { col, dataset, files, lit, schema, t } from 'tidemark';
import { describe, expect, it } from 'vitest';
import { keepRows } from '../../src/scheduler/operations/keep-rows.js';
import { copyJob, csv, mirrorJob, pair } from '../run/jobs.js';
import { openPipeline } from '../support/pipeline.js';

const upsert = { mode: 'upsert', key: ['key'] };
const rowsWith = (value) => ({ schema: schema({ key: t.string().nullable(), value }) });

async function afterRun(job, content = csv('a,1', 'a,2')) {
  const p = await openPipeline({ 'in/1.csv': content });
  expect((await p.run(job)).error).toBeNull();
  return Object.assign(p, { lose: (name) => rmSync(join(p.root, name)) });
}

describe('an edit of an incremental job', () => {
  it('that needs files which are gone is refused, until the rows are kept as they are', async () => {
    const p = await afterRun(copyJob());
    p.lose('in/1.csv');
    p.write({ 'in/2.csv': 'key;value\nb;3\n' });
    const edited = copyJob({ input: { delimiter: ';' }, output: upsert });
    expect((await p.run(edited)).error.message).toMatch(
      /the option mode of dataset "copy" changed.* gone: in\/1.csv.*tidemark keep-rows copy$/s,
    );
    await keepRows(p.store, 'copy');
    expect((await p.run(edited)).details.rebuild).toBeUndefined();
    expect(await p.lines('copy')).toEqual(['a,2', 'b,3']);
    expect((await p.run(copyJob({ input: { delimiter: ';' } }))).status).toBe('failed');
  });

  it('that only adds or widens goes on, and says that earlier rows stay', async () => {
    const p = await afterRun(copyJob());
    p.lose('in/1.csv');
    p.write({ 'in/2.csv': 'key,value,more\nb,0.5,x\n' });
    const wider = schema({ key: t.string().nullable(), value: t.float64(), more: t.string() });
    const { details } = await p.run(copyJob({ input: { schema: wider } }));
    expect(details.notes).toEqual([expect.stringMatching(/from int64 to float64; column "more" .* is new\. Earlier/)]);
    expect(await p.lines('copy')).toEqual(['a,1,null', 'a,2,null', 'b,0.5,x']);
  });

  it('that points an input at another dataset drops the rows of the first', async () => {
    const p = await afterRun(copyJob());
    await p.run(mirrorJob());
    await p.run(copyJob({ outputs: { out: dataset('other') } }));
    await p.run({ ...mirrorJob(), inputs: { rows: dataset('other') } });
    expect(await p.lines('mirror')).toEqual(['a,1', 'a,2']);
  });

  it('that lets a column be read as numbers does not leave it text', async () => {
    const p = await afterRun(copyJob({ input: { schema: undefined } }), csv('a,1', 'b,none'));
    const edited = copyJob({ input: { schema: undefined, nullValues: ['none'] } });
    expect((await p.run(edited)).error.message).toContain('"value" would change from string to int64');
  });

  it('is told from the last change of a dataset whose recipe was never recorded', async () => {
    const p = await afterRun(copyJob());
    p.write({ 'in/2.csv': csv('a,3') });
    await p.run(copyJob());
    await p.store.transaction((tx) => tx.deleteFrom('recipes').execute());
    expect((await p.run(copyJob({ output: upsert }))).details.rebuild).toContain('mode');
    expect(await p.lines('copy')).toEqual(['a,3']);
  });
});

describe('an edit of a job whose history cannot be read again', () => {
  it.each([undefined, { version: 1 }])(
    'leaves one row for each new key, and drops no other (incremental: %j)',
    async (incremental) => {
      const edit = (output) => copyJob({ incremental, input: { read: 'snapshot' }, output });
      const p = await afterRun(edit({ mode: 'append' }));
      p.write({ 'in/1.csv': csv('b,3') });
      await p.run(edit(upsert));
      const { error } = await p.run(edit({ ...upsert, partitionBy: ['key'] }));
      expect(error.message).toMatch(
        /the partitions of "copy" changed.*would lose the rows|its partitions would change/,
      );
      expect(await p.lines('copy')).toEqual(['a,2', 'b,3']);
    },
  );

  it('does not pass a new type off as the old one, unless that is asked for', async () => {
    const edit = (type) => copyJob({ incremental: undefined, input: rowsWith(type), output: { mode: 'append' } });
    const p = await afterRun(edit(t.string()), csv('a,007'));
    p.write({ 'in/1.csv': csv('a,7') });
    expect((await p.run(edit(t.int64()))).error.message).toMatch(/from string to int64.*keep-rows copy/);
    await keepRows(p.store, 'copy');
    await p.run(edit(t.int64()));
    expect(await p.lines('copy')).toEqual(['a,007', 'a,7']);
  });

  it('is refused if earlier rows lack the key, or their files are needed and gone', async () => {
    const p = await afterRun(copyJob({ incremental: undefined, output: { mode: 'append' } }));
    p.lose('in/1.csv');
    p.write({ 'in/2.csv': csv('b,3') });
    const transform = ({ rows }) => ({ out: rows.withColumns({ id: col('value') }) });
    const keyed = copyJob({ incremental: undefined, output: { mode: 'upsert', key: ['id'] }, transform });
    expect((await p.run(keyed)).error.message).toMatch(/earlier rows lack "id".*keeps only that run's rows/);
    expect((await p.run(copyJob())).error.message).toMatch(/became incremental.* gone: in\/1.csv/);
    expect(await p.lines('copy')).toEqual(['a,1', 'a,2']);
  });
});

describe('overwritten partitions', () => {
  const overwrite = (partitionBy, more) =>
    copyJob({ incremental: undefined, output: { mode: 'overwrite-partitions', partitionBy }, ...more });
  const daily = (pattern) => ({ inputs: { rows: files(pattern, { schema: pair }) } });

  it.each([
    ['1', t.int64(), '1.0', t.float64()],
    ['0', t.float64(), '-0.0', t.float64()],
  ])('are one where %s and its like are', async (before, narrow, after, wide) => {
    const p = await afterRun(overwrite(['value'], { input: rowsWith(narrow) }), csv(`old,${before}`, 'other,2'));
    p.write({ 'in/1.csv': csv(`new,${after}`) });
    await p.run(overwrite(['value'], { input: rowsWith(wide) }));
    expect(await p.lines('copy')).toEqual(['other,2', `new,${before}`]);
  });

  it('are emptied by a day that comes again, under another name, with only a header', async () => {
    const job = overwrite(['day'], { incremental: { version: 1 }, ...daily('in/{day:YYYYMMDD}-*.csv') });
    const p = await openPipeline({ 'in/20260101-a.csv': csv('a,1'), 'in/20260102-a.csv': csv('b,2') });
    await p.run(job);
    p.write({ 'in/20260101-b.csv': csv() });
    expect((await p.run(job)).details.notes).toContain(
      'The run empties 1 partition of dataset "copy", whose files gave no rows.',
    );
    expect(await p.lines('copy')).toEqual(['b,2,2026-01-02']);
  });

  it('stay when only a look-up table comes again for their day', async () => {
    const job = overwrite(['day'], {
      inputs: { rows: files('in/*.csv'), rates: files('rates/{day:int}.csv') },
      transform: ({ rows, rates }) => ({ out: rows.rename({ value: 'day' }).join(rates, { on: 'day' }) }),
    });
    const p = await openPipeline({ 'in/x.csv': csv('a,1'), 'rates/1.csv': 'rate\n5\n', 'rates/2.csv': 'rate\n6\n' });
    await p.run(job);
    p.write({ 'in/x.csv': csv('b,2'), 'rates/1.csv': 'rate\n55\n' });
    expect((await p.run(job)).details.notes).toContainEqual(expect.stringContaining('The old rows stay'));
    expect(await p.lines('copy')).toEqual(['a,1,5', 'b,2,6']);
  });

  it('come back in a rebuild, which says so', async () => {
    const job = overwrite(['key'], { incremental: { version: 1 } });
    const p = await afterRun(job, csv('a,1'));
    p.write({ 'in/2.csv': csv('a,2') });
    await p.run(job);
    expect((await p.run(job, { full: true })).details.notes).toEqual([expect.stringContaining('had overwritten')]);
  });

  it('stay for the days that a run passes over, and where the transform moves the day', async () => {
    const days = { 'in/1.csv': csv('a,1'), 'in/2.csv': csv('b,2') };
    const edit = (transform) => overwrite(['day'], { ...daily('in/{day:int}.csv'), transform });
    const bySlot = edit(({ rows }, { slot }) => ({ out: rows.filter(col('day').eq(slot.getTime())) }));
    const p = await openPipeline(days);
    await p.run(bySlot, { slot: 1 });
    p.write({ 'in/1.csv': csv('a,10') });
    await p.run(bySlot, { slot: 2 });
    expect(await p.lines('copy')).toEqual(['a,1,1', 'b,2,2']);

    const moved = edit(({ rows }) => ({ out: rows.withColumns({ day: col('day').sub(1) }) }));
    const other = await openPipeline(days);
    await other.run(moved);
    rmSync(join(other.root, 'in/2.csv'));
    other.write({ 'in/1.csv': csv() });
    expect((await other.run(moved)).details.notes).toContainEqual(expect.stringContaining('The old rows stay'));
    expect(await other.lines('copy')).toContain('b,2,1');
  });
});

describe('an older slot', () => {
  const transform = ({ rows }, { slot }) => ({ out: rows.select('key').withColumns({ slot: lit(slot.getTime()) }) });
  const stamped = copyJob({ incremental: undefined, transform });

  it('that is retried or run again leaves the newer rows, and says so', async () => {
    const p = await openPipeline({ 'in/1.csv': csv('a,1') });
    await p.run(stamped, { trigger: 'schedule', slot: 2000 });
    for (const request of [{ trigger: 'schedule', attempt: 2 }, {}]) {
      expect(await p.run(stamped, { ...request, slot: 1000 })).toMatchObject({
        status: 'succeeded',
        details: { notes: [expect.stringContaining('keeps the rows of the newer slot 1970-01-01T00:00:02.000Z')] },
      });
    }
    expect(await p.lines('copy')).toEqual(['a,2000']);
  });

  it('that another job hands on is behind its newer slots, but not behind a run by hand', async () => {
    const p = await afterRun(stamped, csv('a,1'));
    for (const slot of [2000, 1000]) await p.run(stamped, { trigger: 'upstream', slot });
    expect(await p.lines('copy')).toEqual(['a,2000']);
  });

  it('still joins the rows that a transform builds on, and warns where it upserts', async () => {
    const columns = schema({ key: t.string().nullable(), slot: t.int64() });
    const job = copyJob({
      incremental: undefined,
      outputs: { all: dataset('all', { schema: columns }), last: dataset('last', upsert) },
      transform(inputs, context) {
        const { out } = transform(inputs, context);
        return { all: context.previous.all.union(out), last: out };
      },
    });
    const p = await openPipeline({ 'in/1.csv': csv('a,1') });
    await p.run(job, { slot: 2000 });
    expect((await p.run(job, { slot: 1000 })).details.notes).toEqual([expect.stringContaining('set orderBy')]);
    expect(await p.lines('all')).toEqual(['a,2000', 'a,1000']);
  });

  it('publishes what no other run would: consumed files, and the new version of a dataset', async () => {
    const whole = { ...mirrorJob(), incremental: undefined };
    const job = copyJob({ input: { read: 'current' }, output: { mode: 'replace' } });
    const p = await afterRun(job, csv('a,1'));
    await p.run(whole);
    p.write({ 'in/2.csv': csv('b,2') });
    for (const each of [job, whole]) await p.run(each, { trigger: 'backfill', slot: 1000 });
    expect(await p.lines('mirror')).toEqual(['a,1', 'b,2']);
  });
});
