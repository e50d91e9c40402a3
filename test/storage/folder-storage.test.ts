import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { folderStorage } from '../../src/storage/folder-storage.js';
import { scratch } from '../support/cli.js';

const MEMORY_DISK = '/dev/shm';

it('follows links, but not in circles or to nowhere', async () => {
  const root = scratch({ 'real/a': '' });
  symlinkSync(join(root, 'real'), join(root, 'link'));
  symlinkSync(root, join(root, 'real/back'));
  symlinkSync(join(root, 'missing'), join(root, 'broken'));
  expect((await folderStorage.list(root)).map(({ path }) => path)).toEqual(['link/a', 'real/a']);
});

it('removes the folders that a removal empties, and no others', async () => {
  const root = scratch({ 'out/a/b/file': '', 'out/c/d/file': '', 'out/c/other': '' });
  for (const path of ['out/a/b/file', 'out/c/d/file']) {
    await folderStorage.remove(join(root, path), { pruneBelow: join(root, 'out') });
  }
  expect(readdirSync(root, { recursive: true }).sort()).toEqual(['out', 'out/c', 'out/c/other']);
});

it.runIf(existsSync(MEMORY_DISK) && statSync(MEMORY_DISK).dev !== statSync(tmpdir()).dev)(
  'moves a file to another disk and leaves nothing beside it',
  async () => {
    const target = mkdtempSync(join(MEMORY_DISK, 'tidemark-test-'));
    onTestFinished(() => rmSync(target, { recursive: true }));
    const source = scratch({ file: 'content' });
    await folderStorage.put(join(source, 'file'), join(target, 'moved'));
    expect([readdirSync(source), readdirSync(target)]).toEqual([[], ['moved']]);
    expect(readFileSync(join(target, 'moved'), 'utf8')).toBe('content');
  },
);
