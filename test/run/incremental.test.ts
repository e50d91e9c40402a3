import { appendFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { count, dataset, files } from 'tidemark';
import { describe, expect, it } from 'vitest';
import { findFile } from '../../src/datasets/listing.js';
import { stampOf } from '../../src/datasets/stamp.js';
import { setAside } from '../../src/state/datasets/set-aside.js';
import { openPipeline } from '../support/pipeline.js';
import { copyJob, csv, mirrorJob, pair } from './jobs.js';

const job = copyJob();

async function afterFirstRun(definition = job) {
  const p = await openPipeline({ 'in/m.csv': csv('a,1') });
  expect((await p.run(definition)).status).toBe('succeeded');
  return p;
}

describe('files', () => {
  it('are consumed once, and a run with none is idle', async () => {
    const p = await openPipeline();
    const notes = ['input "rows": no file has ever matched in/*.csv.'];
    expect(await p.run(job)).toMatchObject({ status: 'idle', details: { notes } });
    expect((await p.run(job, { inputs: { rows: 'typo.csv' } })).error.message).toContain('no file matches typo.csv');
    p.write({ 'in/1.csv': csv('a,1'), 'in/2.csv': csv('b,2') });
    const first = await p.run(job);
    expect(first.stats).toMatchObject({ 'rows.records_read': 2, 'rows.value.mean': 1.5, 'out.records_written': 2 });
    expect(first.details.rebuild).toBeUndefined();
    expect((await p.run(job)).status).toBe('idle');
    p.write({ 'in/3.csv': csv('c,3') });
    expect((await p.run(job)).details.lineage).toEqual([{ input: 'rows', files: ['in/3.csv'], fileCount: 1 }]);
    expect(await p.lines('copy')).toEqual(['a,1', 'b,2', 'c,3']);
  });

  it('that arrive late, with an old name and time, are consumed once', async () => {
    const p = await afterFirstRun();
    p.write({ 'in/a.csv': csv('late,2') });
    utimesSync(join(p.root, 'in/a.csv'), new Date('2001-01-01'), new Date('2001-01-01'));
    expect([(await p.run(job)).status, (await p.run(job)).status]).toEqual(['succeeded', 'idle']);
    expect(await p.lines('copy')).toEqual(['a,1', 'late,2']);
  });

  it('change nothing when touched or deleted, and a rebuild that would lose rows names the file', async () => {
    const p = await afterFirstRun();
    utimesSync(join(p.root, 'in/m.csv'), new Date(), new Date());
    expect((await p.run(job)).status).toBe('idle');
    rmSync(join(p.root, 'in/m.csv'));
    expect((await p.run(job)).status).toBe('idle');
    p.write({ 'in/n.csv': csv('b,2') });
    expect((await p.run(job, { full: true })).error.message).toMatch(/would lose the rows .* in\/m.csv/);
    expect(await p.lines('copy')).toEqual(['a,1']);

    await p.store.transaction((tx) => setAside(tx, 'copy', 'in/m.csv', ''));
    await p.run(job, { full: true });
    expect(await p.lines('copy')).toEqual(['b,2']);
  });

  it('cause a rebuild when their content changes', async () => {
    const p = await afterFirstRun();
    p.write({ 'in/n.csv': csv('b,2') });
    await p.run(job);
    p.write({ 'in/m.csv': csv('a,9') });
    expect((await p.run(job)).details.rebuild).toBe('in/m.csv changed after it was consumed');
    expect(await p.lines('copy')).toEqual(['a,9', 'b,2']);
    expect((await p.run(job)).status).toBe('idle');
  });

  it('that are sent again cut short leave a note that the dataset shrank', async () => {
    const p = await afterFirstRun();
    p.write({ 'in/m.csv': csv() });
    expect((await p.run(job)).details.notes).toEqual(['The rebuild shrinks dataset "copy" from 1 row to 0.']);
  });

  it('that keep growing are left, then read whole by one run', async () => {
    const p = await openPipeline({ 'in/done.csv': csv('done,0') });
    const path = join(p.root, 'in/growing.csv');
    writeFileSync(path, csv());
    for (const second of [1, 2, 3, 4, 5]) {
      const run = await p.run(job, { sleep: async () => appendFileSync(path, `g,${second}\n`) });
      expect(run.details.notes).toEqual(['in/growing.csv is still being written, and is left for a later run.']);
    }
    expect(await p.lines('copy')).toEqual(['done,0']);
    expect((await p.run(job)).stats['rows.records_read']).toBe(5);
  });

  it('that change while they are read publish nothing', async () => {
    const p = await afterFirstRun();
    p.write({ 'in/n.csv': csv('b,2') });
    const transform = ({ rows }) => {
      appendFileSync(join(p.root, 'in/n.csv'), 'c,3\n');
      return { out: rows };
    };
    expect((await p.run(copyJob({ transform }))).error.message).toContain('in/n.csv changed while it was read');
    await p.run(job);
    expect(await p.lines('copy')).toEqual(['a,1', 'b,2', 'c,3']);
  });

  it.each([
    ['read', 'succeeded', ['a,1', 'a,1']],
    ['skip', 'idle', ['a,1']],
  ])('that repeat known content are reported (duplicates: %s)', async (duplicates, status, expected) => {
    const definition = copyJob({ input: { duplicates } });
    const p = await afterFirstRun(definition);
    p.write({ 'in/again.csv': csv('a,1') });
    const notes = [expect.stringContaining('in/again.csv has the same content as in/m.csv')];
    expect(await p.run(definition)).toMatchObject({ status, details: { notes } });
    expect((await p.run(definition)).details.notes).toEqual([]);
    expect(await p.lines('copy')).toEqual(expected);
    await p.run(definition, { full: true });
    expect(await p.lines('copy')).toEqual(expected);
  });

  it('that fail block the rest until set aside, and are read when delivered again', async () => {
    const p = await openPipeline({ 'in/1.csv': 'key,valeu\na,1\n', 'in/2.csv': csv('b,2') });
    expect((await p.run(job)).error.message).toMatch(
      /^jobs\/copy.ts: input "rows": in\/1.csv.* no column "value".*set-aside copy "in\/1.csv"/s,
    );
    const stamp = stampOf(await findFile(p.root, 'in/1.csv'));
    await p.store.transaction((tx) => setAside(tx, 'copy', 'in/1.csv', stamp));
    await p.run(job);
    p.write({ 'in/1.csv': csv('a,100') });
    await p.run(job);
    expect(await p.lines('copy')).toEqual(['b,2', 'a,100']);
  });
});

describe('a rebuild', () => {
  const renamedInput = { inputs: { lines: files('in/*.csv') }, transform: ({ lines }) => ({ out: lines }) };
  const secondOutput = {
    outputs: { out: dataset('copy'), more: dataset('more') },
    transform: ({ rows }) => ({ out: rows, more: rows }),
  };

  it.each([
    [{ incremental: { version: 2 } }, 'incremental.version changed from 1 to 2'],
    [{ output: { partitionBy: ['key'] } }, 'the partitions of "copy" changed'],
    [renamedInput, 'input "rows" was renamed or removed'],
    [secondOutput, 'dataset "more" is new'],
  ])('says why it happens, and happens once: %#', async (change, reason) => {
    const p = await afterFirstRun();
    expect((await p.run(copyJob(change))).details.rebuild).toBe(reason);
    expect((await p.run(copyJob(change))).status).toBe('idle');
    expect(await p.lines('copy')).toEqual(['a,1']);
  });

  it("needs --full to take over another job's dataset", async () => {
    const p = await afterFirstRun();
    const renamed = copyJob({ name: 'renamed' });
    expect((await p.run(renamed)).error.message).toContain('dataset "copy" was written by job "copy"');
    expect((await p.run(renamed, { full: true })).status).toBe('succeeded');
    expect(await p.lines('copy')).toEqual(['a,1']);
  });
});

describe('views', () => {
  it('give what was added, what is current, what was there before, and the previous output', async () => {
    const views = ['added', 'current', 'previous'];
    const seen = [];
    const definition = copyJob({
      inputs: Object.fromEntries(views.map((read) => [read, files('in/*.csv', { read })])),
      output: { schema: pair },
      transform: async (inputs, { previous }) => {
        seen.push(await Promise.all([...views.map((view) => inputs[view].count()), previous.out.count()]));
        return { out: inputs.added };
      },
    });
    const p = await afterFirstRun(definition);
    p.write({ 'in/n.csv': csv('b,2', 'c,3') });
    await p.run(definition);
    await p.run(definition, { full: true });
    expect(seen).toEqual([
      [1, 1, 0, 0],
      [2, 3, 1, 1],
      [3, 3, 0, 0],
    ]);
  });

  it('let a snapshot change without a run or a rebuild', async () => {
    const definition = copyJob({
      inputs: { rows: files('in/*.csv'), names: files('names.csv', { read: 'snapshot' }) },
      transform: ({ rows, names }) => ({ out: rows.join(names, { on: 'key' }) }),
    });
    const p = await openPipeline({ 'in/1.csv': csv('a,1'), 'names.csv': 'key,name\na,old\n' });
    await p.run(definition);
    p.write({ 'names.csv': 'key,name\na,newer\n' });
    expect((await p.run(definition)).status).toBe('idle');
    p.write({ 'in/2.csv': csv('a,2') });
    await p.run(definition);
    expect(await p.lines('copy')).toEqual(['a,1,old', 'a,2,newer']);
  });

  it('keep the columns from the pattern when an input has nothing new', async () => {
    const definition = copyJob({
      inputs: { rows: files('in/*.csv'), dated: files('days/{day:YYYYMMDD}.csv', { schema: pair }) },
      transform: ({ dated }) => ({ out: dated.groupBy('day').agg({ n: count() }) }),
    });
    const p = await afterFirstRun(definition);
    p.write({ 'days/20260102.csv': csv('a,1') });
    await p.run(definition);
    expect(await p.lines('copy')).toEqual(['2026-01-02,1']);
  });
});

describe("another job's dataset", () => {
  it('gives its appended rows, and causes a rebuild when it is replaced', async () => {
    const p = await openPipeline({ 'in/m.csv': csv('a,1') });
    expect((await p.run(mirrorJob())).status).toBe('idle');
    await p.run(job);
    await p.run(mirrorJob());
    p.write({ 'in/n.csv': csv('b,2') });
    await p.run(job);
    const second = await p.run(mirrorJob());
    expect(second.stats['rows.records_read']).toBe(1);
    expect(second.details.lineage).toEqual([{ input: 'rows', dataset: 'copy', version: 2 }]);
    expect((await p.run(mirrorJob())).status).toBe('idle');

    p.write({ 'in/m.csv': csv('a,77') });
    await p.run(job);
    expect((await p.run(mirrorJob())).details.rebuild).toBe('version 3 of dataset "copy" replaced rows');
    expect(await p.lines('mirror')).toEqual(['a,77', 'b,2']);
  });

  it('can be swapped for a path', async () => {
    const p = await openPipeline({ 'other.csv': csv('z,26') });
    await p.run(mirrorJob(), { inputs: { rows: 'other.csv' } });
    expect(await p.lines('mirror')).toEqual(['z,26']);
  });
});

describe('a job that is not incremental', () => {
  const whole = copyJob({ incremental: undefined });

  it('reads everything and replaces its output', async () => {
    const p = await afterFirstRun(whole);
    p.write({ 'in/n.csv': csv('b,2') });
    await p.run(whole);
    expect((await p.run(whole)).status).toBe('succeeded');
    expect(await p.lines('copy')).toEqual(['a,1', 'b,2']);
  });

  it('fails rather than replace its output with nothing', async () => {
    const p = await afterFirstRun(whole);
    rmSync(join(p.root, 'in/m.csv'));
    expect((await p.run(whole)).error.message).toBe('jobs/copy.ts: input "rows": no file matches in/*.csv.');
    expect(await p.lines('copy')).toEqual(['a,1']);
  });
});
