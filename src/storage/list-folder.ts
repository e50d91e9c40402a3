import { lstatSync, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { codeOf } from '../support/errors.js';
import { byPath, type ListedFile, type StoredFile } from './model.js';

const ABSENT = ['ENOENT', 'ENOTDIR', 'ELOOP'];
// Synchronous calls list a large folder several times faster; pausing this often keeps timers on time.
const FILES_BETWEEN_PAUSES = 1000;

/** A path that is not UTF-8 can be reached only by its bytes. */
type RawPath = string | Buffer;

export async function listFolder(folder: string, depth: number): Promise<ListedFile[]> {
  const files: ListedFile[] = [];
  const top = join(folder, sep);
  const visit = async (raw: RawPath, path: string, ancestors: string[], hopsAbove: number): Promise<void> => {
    const real = realPath(raw);
    // A link back to an ancestor would never end.
    if (real === undefined || ancestors.includes(real)) return;
    for (const [name, entry] of entriesOf(raw)) {
      const own = unlessAbsent(() => lstatSync(entry));
      const isLink = own?.isSymbolicLink() ?? false;
      const stats = isLink ? unlessAbsent(() => statSync(entry)) : own;
      const hops = hopsAbove + Number(isLink);
      if (stats?.isDirectory() && ancestors.length + 1 < depth)
        await visit(entry, `${path}${name}/`, [...ancestors, real], hops);
      if (!stats?.isFile()) continue;
      // Not every file system gives each file an inode number of its own, so only hard links go by it.
      const identity = stats.nlink > 1 ? inodeOf(entry) : isLink ? realPath(entry) : real + sep + name;
      if (identity === undefined) continue;
      files.push(Object.assign(storedFile(top + path + name, stats), { path: path + name, identity, hops }));
      if (files.length % FILES_BETWEEN_PAUSES === 0) await setImmediate();
    }
  };
  await visit(join(folder), '', [], 0);
  return files.sort(byPath);
}

export function statFile(location: string): StoredFile | null {
  const stats = unlessAbsent(() => statSync(location));
  return stats?.isFile() ? storedFile(location, stats) : null;
}

function storedFile(location: string, { size, mtimeMs, ctimeMs, ino, birthtimeMs }: Stats): StoredFile {
  // An inode's number is given out again once its file is gone.
  const origin = birthtimeMs > 0 && Number.isSafeInteger(ino) ? `${ino}-${birthtimeMs}` : '';
  return { location, size, modifiedAt: mtimeMs, changedAt: ctimeMs, revision: String(ctimeMs), origin };
}

function entriesOf(folder: RawPath): [name: string, path: RawPath][] {
  const names = unlessAbsent(() => readdirSync(folder)) ?? [];
  if (typeof folder === 'string' && !names.some((name) => name.includes('\uFFFD')))
    return names.map((name) => [name, folder + sep + name]);
  const raw = unlessAbsent(() => readdirSync(folder, 'buffer')) ?? [];
  return raw.map((name) => [String(name), Buffer.concat([Buffer.from(folder), Buffer.from(sep), name])]);
}

function realPath(path: RawPath): string | undefined {
  return unlessAbsent(() => realpathSync.native(path));
}

function inodeOf(path: RawPath): string | undefined {
  const stats = unlessAbsent(() => statSync(path, { bigint: true }));
  return stats && `${stats.dev}:${stats.ino}`;
}

function unlessAbsent<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (error) {
    if (ABSENT.includes(codeOf(error) ?? '')) return undefined;
    throw error;
  }
}
