import { rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { dataset, files, sqlite } from 'tidemark';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { checkGraph } from '../../src/job/check-graph.js';
import { openProject } from '../../src/job/open-project.js';
import { resolveJob } from '../../src/job/resolve-job.js';
import { folderStorage } from '../../src/storage/folder-storage.js';
import { copyJob, csv } from '../run/jobs.js';
import { scratch } from '../support/cli.js';
import { openPipeline } from '../support/pipeline.js';
import { exported } from './edited-job.js';

const byKey = (format, path = 'out') => ({ path, format, partitionBy: ['key'] });

describe('an export', () => {
  it('to files has the identity that the release stored', async () => {
    const p = await openPipeline({ 'in/1.csv': csv('a,1') });
    const exports = ['a.csv', 'b.db', { partitionBy: ['key'], path: 'c', format: 'csv' }];
    await p.run(
      copyJob({ outputs: { copy: dataset('copy', { export: exports }) }, transform: ({ rows }) => ({ copy: rows }) }),
    );
    const stored = await p.store.db.selectFrom('exports').select('target').orderBy('target').execute();
    expect(stored.map(({ target }) => target)).toEqual([
      '["a.csv",{}]',
      '["b.db",{"table":"copy"}]',
      '["c",{"partitionBy":["key"],"format":"csv"}]',
    ]);
  });

  it('whose folder was deleted comes back whole, and is left alone while it is whole', async () => {
    const job = copyJob({ output: { export: byKey('csv') } });
    const p = await openPipeline({ 'in/1.csv': csv('a,1', 'b,1') });
    await p.run(job);
    rmSync(join(p.root, 'out'), { recursive: true });
    p.write({ 'in/2.csv': csv('b,2') });
    await p.run(job);
    const whole = { 'key=a/part-tidemark.csv': ['1', 'value'], 'key=b/part-tidemark.csv': ['1', '2', 'value'] };
    expect(exported(p.root, 'out')).toEqual(whole);

    const inode = () => statSync(join(p.root, 'out/key=a/part-tidemark.csv')).ino;
    const before = inode();
    await p.run(job);
    await p.store.transaction((tx) => tx.updateTable('exports').set({ stamp: null }).execute());
    await p.run(job);
    expect(inode()).toBe(before);
  });

  it('to a shared database that was deleted brings back every table, in an idle run', async () => {
    const job = copyJob({
      outputs: { a: dataset('a', { export: 'out.db' }), b: dataset('b', { export: 'out.db' }) },
      transform: ({ rows }) => ({ a: rows, b: rows }),
    });
    const p = await openPipeline({ 'in/1.csv': csv('a,1') });
    await p.run(job);
    rmSync(join(p.root, 'out.db'));
    expect((await p.run(job)).status).toBe('idle');
    const database = new Database(join(p.root, 'out.db'));
    expect(database.prepare('SELECT count(*) FROM a, b').pluck().get()).toBe(1);
    database.close();
  });

  it('that may be written but not looked at is believed, with a warning unless that is forbidden', async () => {
    const stat = folderStorage.stat;
    const error = Object.assign(new Error('No way in.'), { code: 'EACCES' });
    const denied = vi.spyOn(folderStorage, 'stat');
    denied.mockImplementation((path) => (path.endsWith('out.csv') ? Promise.reject(error) : stat(path)));
    onTestFinished(() => denied.mockRestore());
    const job = copyJob({ output: { export: 'out.csv' } });
    const p = await openPipeline({ 'in/1.csv': csv('a,1') });
    expect((await p.run(job)).log).toContain('Exported version 1 of copy to out.csv.');
    expect(await p.run(job)).toMatchObject({ status: 'idle', log: ['Nothing new in in/*.csv.'] });
    error.code = 'EIO';
    expect((await p.run(job)).log).toContain('The export to out.csv could not be checked. No way in.');
  });

  it("in another format removes its old files from the folder, and nobody else's", async () => {
    const p = await openPipeline({ 'in/1.csv': csv('a,1'), 'out/key=a/part-tidemark.arrow': 'of another job' });
    await p.run(copyJob({ output: { export: byKey('csv') } }));
    await p.run(copyJob({ output: { export: byKey('parquet') } }));
    await p.run(copyJob({ name: 'heir', output: { export: byKey('jsonl') } }), { full: true });
    expect(Object.keys(exported(p.root, 'out')).sort()).toEqual([
      'key=a/part-tidemark.arrow',
      'key=a/part-tidemark.jsonl',
    ]);
  });
});

describe('the check of a project', () => {
  async function problems(...definitions) {
    const project = await openProject({ root: scratch({ 'in/1.csv': '' }), variables: {} });
    symlinkSync('in', join(project.root, 'link'));
    const jobs = definitions.map((each) => resolveJob(each, `jobs/${each.name}.ts`, project).manifest);
    return checkGraph({ jobs, broken: [] }, project.root).broken.map(({ error }) => error);
  }
  const job = (name, exports, rows = files('in/*.csv')) =>
    copyJob({ name, inputs: { rows }, outputs: { out: dataset(name, { export: exports }) } });

  it.each([
    ['out/a.csv', './out/../out/a.csv', 2],
    [byKey('csv'), { ...byKey('csv', 'out/'), partitionBy: ['value'] }, 2],
    [{ path: 'a.db', table: 'T' }, { path: 'a.db', table: 't' }, 2],
    ['s3://bucket/a.db', 's3://bucket/a.db', 2],
    ['a.db', 'a.db', 0],
    [byKey('csv'), byKey('jsonl'), 0],
  ])('finds exports that overwrite each other: %j, %j', async (first, second, count) => {
    const clash = expect.stringContaining('one would overwrite the other');
    expect(await problems(job('a', first), job('b', second))).toEqual(Array(count).fill(clash));
  });

  it.each([
    ['in/all.csv', 'in/*.csv', 1],
    ['link/all.csv', 'in/*.csv', 1],
    [byKey('csv'), '**/*.csv', 1],
    [byKey('parquet'), 'out/key={key}/*', 1],
    ['in/all.jsonl', 'in/*.csv', 0],
    ['in/done/all.csv', 'in/*.csv', 0],
  ])('finds an export that the job reads back: %j by %s', async (path, pattern, count) => {
    expect(await problems(job('a', path, files(pattern)))).toEqual(
      Array(count).fill(expect.stringContaining('read back')),
    );
  });

  it('finds an export to the table that the job queries', async () => {
    const reading = (table) => job('orders', 'shop.db', sqlite('shop.db', `SELECT id AS orders FROM "${table}"`));
    expect(await problems(reading('Orders'))).toEqual([expect.stringContaining('read back')]);
    expect(await problems(reading('raw'))).toEqual([]);
  });

  it('finds both in one job, and jobs that start each other by their exports', async () => {
    expect(await problems(job('a', ['in/x.csv', 'in/x.csv']))).toEqual([expect.stringMatching(/overwrite.*read back/)]);
    const watching = (name, other) => job(name, `${name}/x.csv`, files(`${other}/*.csv`, { trigger: true }));
    expect(await problems(watching('a', 'b'), watching('b', 'a'))).toEqual(
      Array(2).fill(expect.stringContaining('for ever')),
    );
  });
});
