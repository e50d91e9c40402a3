import { chmodSync, chownSync, mkdirSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { importUserFile } from '../../src/job/import-user-file.js';
import { scratch } from '../support/cli.js';

const CACHE = `tidemark-code-${process.geteuid()}`;
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());

/** Loads a job file that imports another, and gives the folder that stood for the system's temporary one. */
async function load(prepare = (_) => {}) {
  const root = scratch({ 'job.ts': "export { key as default } from './key.ts';", 'key.ts': 'export const key = 7;' });
  const shared = scratch();
  prepare(join(shared, CACHE));
  vi.stubEnv('TMPDIR', shared);
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(await importUserFile(join(root, 'job.ts'))).toBe(7);
  return shared;
}

it("keeps transpiled code where only the job's user can read it", async () => {
  const shared = await load();
  expect(readdirSync(shared)).toEqual([CACHE]);
  expect(statSync(join(shared, CACHE)).mode & 0o777).toBe(0o700);
  expect(filesIn(shared)).toHaveLength(2);
});

it('does without a folder that others can enter', async () => {
  const open = (cache) => {
    mkdirSync(cache);
    chmodSync(cache, 0o777);
  };
  expect(filesIn(await load(open))).toEqual([]);
});

it('does without a link', async () => {
  const target = scratch();
  const shared = await load((cache) => symlinkSync(target, cache));
  expect([...filesIn(target), ...filesIn(shared)]).toEqual([]);
});

it.runIf(process.geteuid() === 0)("does without another user's folder", async () => {
  const foreign = (cache) => {
    mkdirSync(cache, 0o700);
    chownSync(cache, 12345, 12345);
  };
  expect(filesIn(await load(foreign))).toEqual([]);
});
