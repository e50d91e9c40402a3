import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { queueExport } from '../../src/scheduler/release-run.js';
import { copyJob, csv } from '../run/jobs.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';
import { manualClock } from '../support/clock.js';
import { openPipeline } from '../support/pipeline.js';
import { openTestStore } from '../support/store.js';

const JOB = `import { dataset, defineJob, files, schema, t } from 'tidemark';
export default defineJob({
  name: 'copy',
  incremental: { version: 1 },
  inputs: { rows: files('in/*.csv', { schema: schema({ key: t.string(), value: t.int64() }) }) },
  outputs: { out: dataset('copy', { export: 'out/copy.csv' }) },
  transform: ({ rows }) => ({ out: rows }),
});`;

async function project() {
  const root = scratch({ 'jobs/copy.ts': JOB, 'in/1.csv': csv('a,1') });
  const cli = (...args) => tidemark(root, args);
  expect((await cli('run', 'copy')).code).toBe(0);
  return { root, cli, exported: () => readFileSync(join(root, 'out/copy.csv'), 'utf8') };
}

it('goes from a failed run to its rejected rows, past the file, and back', async () => {
  const { root, cli, exported } = await project();
  writeFiles(root, { 'in/2.csv': csv('b,two'), 'in/3.csv': csv('c,3') });
  expect(await cli('run', 'copy')).toMatchObject({ code: 1, stderr: expect.stringContaining('tidemark rejects 2') });
  expect(JSON.parse((await cli('rejects', 'copy', '--json')).stdout)).toMatchObject({ file: 'in/2.csv', position: 2 });
  expect((await cli('set-aside', 'copy', 'in/9.csv')).code).toBe(2);
  expect((await cli('set-aside', 'copy', './in/2.csv')).stdout).toBe('Set in/2.csv aside.\n');
  expect((await cli('run', 'copy')).code).toBe(0);
  expect(exported()).toBe(csv('a,1', 'c,3'));

  expect((await cli('compact', 'copy')).stdout).toBe('Merged 2 files of copy into 1, as version 3.\n');
  expect((await cli('rollback', 'copy', '1')).stdout).toBe('copy: version 4 has the rows of version 1.\n');
  expect(exported()).toBe(csv('a,1'));
  const versions = JSON.parse((await cli('datasets', 'copy', '--json')).stdout);
  expect(versions.map(({ change, rows }) => `${change} ${rows}`)).toEqual([
    'rollback 1',
    'compact 2',
    'append 2',
    'replace 1',
  ]);
});

it('fails with its export though a run for that was queued already, be it due or not', async () => {
  const { root, cli } = await project();
  const { store } = await openTestStore(manualClock(Date.now()), join(root, '.tidemark'));
  rmSync(join(root, 'out'), { recursive: true });
  for (const [wait, status] of [
    [0, 'failed'],
    [3_600_000, 'queued'],
  ]) {
    await store.transaction((tx) => queueExport(tx, 'copy', store.now() + wait));
    writeFiles(root, { out: 'a file where the folder should be', [`in/${status}.csv`]: csv(`${status},2`) });
    const stderr = expect.stringMatching(`exports are not. Run \\d of copy: ${status}`);
    expect(await cli('run', 'copy')).toMatchObject({ code: 1, stderr });
  }
});

it('keeps the commit when an export fails, says so, and finishes it later', async () => {
  const { root, cli, exported } = await project();
  rmSync(join(root, 'out'), { recursive: true });
  writeFiles(root, { out: 'a file where the folder should be', 'in/2.csv': csv('b,2') });
  expect(await cli('run', 'copy')).toMatchObject({ code: 1, stderr: expect.stringContaining('out/copy.csv failed') });
  rmSync(join(root, 'out'));
  expect(JSON.parse((await cli('run', 'copy', '--json')).stdout).status).toBe('idle');
  expect(exported()).toBe(csv('a,1', 'b,2'));

  rmSync(join(root, 'out/copy.csv'));
  expect((await cli('export', 'copy')).code).toBe(0);
  expect(exported()).toBe(csv('a,1', 'b,2'));
});

it("rewrites only an export's partitions that changed", async () => {
  const job = copyJob({ output: { export: { path: 'out', format: 'csv', partitionBy: ['key'] } } });
  const p = await openPipeline({ 'in/1.csv': csv('a,1', 'b,1') });
  const part = (key) => join(p.root, `out/key=${key}/part-tidemark.csv`);
  await p.run(job);
  const { ino } = statSync(part('a'));
  p.write({ 'in/2.csv': csv('b,2') });
  await p.run(job);
  expect(statSync(part('a')).ino).toBe(ino);
  expect(readFileSync(part('b'), 'utf8')).toBe('value\n1\n2\n');
});
