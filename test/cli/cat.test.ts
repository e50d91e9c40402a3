import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { describe, expect, it, onTestFinished } from 'vitest';
import { bin, scratch, tidemark, writeFiles } from '../support/cli.js';

const JOB = `import { dataset, defineJob, files } from 'tidemark';
export default defineJob({
  name: 'copy',
  inputs: { rows: files('rows.csv') },
  outputs: { rows: dataset('rows') },
  transform: ({ rows }) => ({ rows }),
});`;

const numbers = (count) => tableToIPC(tableFromArrays({ n: new Int32Array(count).map((_, row) => row) }), 'file');

describe('a file', () => {
  it('is read with the flags given, and nothing is made beside it', async () => {
    const root = scratch({ 'a.txt': 'title\n03/04/2026;=1\n05/04/2026;x\n' });
    const flags = ['--skip-rows', '1', '--header', 'day,text', '--date-format', 'DD/MM/YYYY', '--limit', '1'];
    const result = await tidemark(root, ['cat', 'a.txt', '--format', 'csv', '--spreadsheet-safe', ...flags]);
    expect(result).toEqual({ code: 0, stdout: "day,text\n2026-04-03,'=1\n", stderr: '' });
    expect(readdirSync(root)).toEqual(['a.txt']);
  });

  it('is cut short as a table, which says so', async () => {
    const { stdout, stderr } = await tidemark(scratch({ 'a.arrow': numbers(500) }), ['cat', 'a.arrow']);
    expect(stdout.trim().split('\n')).toEqual(['n', ...Array.from({ length: 100 }, (_, row) => String(row))]);
    expect(stderr).toContain('first 100 rows');
  });

  it('fails by name, with no stack, when it is damaged', async () => {
    const result = await tidemark(scratch({ 'a.arrow': numbers(500).subarray(0, 900) }), ['cat', 'a.arrow']);
    expect(result).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/^tidemark: a.arrow: the Arrow data is truncated.*\n$/),
    });
  });

  it('is wrong usage when it is missing, and still makes nothing', async () => {
    const root = scratch();
    expect(await tidemark(root, ['cat', 'a.csv'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('a file "a.csv"'),
    });
    expect(readdirSync(root)).toEqual([]);
  });

  it.each([
    ['the reader leaves', (child) => child.stdout.destroy(), [0, null]],
    ['it is told to stop', (child) => child.kill(), [null, 'SIGTERM']],
  ])('stops and cleans up when %s', async (_, stop, end) => {
    const [root, TMPDIR] = [scratch({ 'a.arrow': numbers(5_000_000) }), scratch()];
    const child = spawn(process.execPath, [bin, 'cat', join(root, 'a.arrow'), '--format', 'jsonl'], {
      env: { ...process.env, TMPDIR },
    });
    onTestFinished(() => child.kill('SIGKILL'));
    child.stdout.on('data', () => {});
    await once(child.stdout, 'data');
    stop(child);
    expect(await once(child, 'exit')).toEqual(end);
    expect(readdirSync(TMPDIR)).toEqual([]);
  });
});

it('reads a dataset at a version, and tells it from a file of the same name', async () => {
  const root = scratch({ 'jobs/copy.ts': JOB });
  for (const id of ['9007199254740992', '9007199254740993']) {
    writeFiles(root, { 'rows.csv': `id\n${id}\n` });
    expect(await tidemark(root, ['run', 'copy'])).toMatchObject({ code: 0 });
  }
  const cat = (source) => tidemark(root, ['cat', source, '--format', 'jsonl']);
  expect((await cat('rows@1')).stdout).toBe('{"id":9007199254740992}\n');
  expect(await cat('rows@3')).toMatchObject({ code: 2, stderr: expect.stringContaining('the latest is 2') });
  writeFiles(root, { rows: 'id\n1\n' });
  expect((await cat('rows')).stdout).toBe('{"id":1}\n');
  expect((await cat('dataset:rows')).stdout).toBe('{"id":9007199254740993}\n');
});
