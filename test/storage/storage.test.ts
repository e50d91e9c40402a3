import { randomBytes, randomUUID } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { afterAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { joinLocation, resolveLocation } from '../../src/storage/location.js';
import type { Storage } from '../../src/storage/model.js';
import { storageFor } from '../../src/storage/storage.js';
import { scratch } from '../support/cli.js';
import { startS3 } from '../support/s3.js';

const s3 = await startS3();
for (const [name, value] of Object.entries(s3.env)) vi.stubEnv(name, value);
afterAll(() => s3.stop());

describe.each([
  ['a folder', () => scratch()],
  ['S3', () => `s3://bucket/${randomUUID()}`],
])('%s', (_, makeRoot) => {
  let root: string;
  let storage: Storage;
  const at = (path) => joinLocation(root, path);
  const put = (path, content = path) => storage.put(join(scratch({ file: content }), 'file'), at(path));
  const paths = async (folder, options) => (await storage.list(folder, options)).map(({ path }) => path);
  beforeEach(async () => {
    root = makeRoot();
    storage = await storageFor(root);
  });

  it('moves a file into place, over an older one', async () => {
    await put('a/b.txt', 'old');
    const local = join(scratch({ file: 'new' }), 'file');
    await storage.put(local, at('a/b.txt'));
    expect(await text(await storage.read(at('a/b.txt')))).toBe('new');
    expect(existsSync(local)).toBe(false);
    expect(await paths(root)).toEqual(['a/b.txt']);
  });

  it('lists in order, to a depth, and not the folders whose names only start alike', async () => {
    for (const path of ['in/z', 'in/.hidden', 'in/a/b/c', 'in/a/b2', 'inbox/x']) await put(path);
    expect(await paths(at('in'))).toEqual(['.hidden', 'a/b/c', 'a/b2', 'z']);
    expect(await paths(at('in/'), { depth: 1 })).toEqual(['.hidden', 'z']);
    expect(await paths(at('in'), { depth: 2 })).toEqual(['.hidden', 'a/b2', 'z']);
    expect(await paths(at('missing'))).toEqual([]);
  });

  it('tells the same of a file whether it is listed or asked for', async () => {
    await put('f', 'four');
    const [{ path, identity, hops, ...listed }] = await storage.list(root);
    expect(await storage.stat(at(path))).toEqual(listed);
    expect(listed).toMatchObject({ location: at('f'), size: 4, revision: expect.stringMatching(/./) });
    expect(await storage.stat(at('missing'))).toBeNull();
  });

  it('takes any name literally', async () => {
    // Without & and ', which this S3 server escapes twice in a listing.
    const name = 'k=a%2Fb/[é] +#?*.csv';
    await put(name);
    expect(await paths(root)).toEqual([name]);
    expect(await text(await storage.read(at(name)))).toBe(name);
  });

  it('lists past 1,000 files', async () => {
    const names = Array.from({ length: 1010 }, (_, index) => String(10_000 + index));
    const local = scratch(Object.fromEntries(names.map((name) => [name, ''])));
    for (let from = 0; from < names.length; from += 10) {
      await Promise.all(names.slice(from, from + 10).map((name) => storage.put(join(local, name), at(name))));
    }
    expect(await paths(root)).toEqual(names);
  });

  it('carries a file of several parts', async () => {
    const content = randomBytes(17 * 2 ** 20);
    await put('large', content);
    expect((await buffer(await storage.read(at('large')))).equals(content)).toBe(true);
  });

  it('lends a local copy and leaves none behind, even after a failure', async () => {
    await put('a.csv', 'rows');
    const downloads = scratch();
    const use = async (path) => Promise.reject(new Error(`${path.slice(-5)}: ${readFileSync(path)}`));
    await expect(storage.withLocalCopy(at('a.csv'), use, downloads)).rejects.toThrow('a.csv: rows');
    expect(readdirSync(downloads)).toEqual([]);
    expect(readFileSync(await storage.localCopy(at('a.csv'), downloads), 'utf8')).toBe('rows');
  });

  it('removes a file, and does not mind one that is gone', async () => {
    await put('a');
    await storage.remove(at('a'));
    await storage.remove(at('a'));
    expect(await paths(root)).toEqual([]);
    await expect(storage.read(at('a'))).rejects.toThrow(at('a'));
  });
});

describe('locations', () => {
  it.each([
    ['/project', 'data/a.csv', '/project/data/a.csv'],
    ['/project', '/elsewhere/../a', '/a'],
    ['/project', 's3://bucket/a/', 's3://bucket/a'],
    ['s3://bucket/root/', 'a/b', 's3://bucket/root/a/b'],
  ])('from %s, %s is %s', (root, path, location) => {
    expect(resolveLocation(root, path)).toBe(location);
  });

  it('refuses other kinds of URL', () => {
    expect(() => resolveLocation('/project', 'gs://bucket/a')).toThrow('a path or an s3://');
  });
});
