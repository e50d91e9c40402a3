import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { joinLocation } from '../../storage/location.js';
import { storageFor } from '../../storage/storage.js';
import { cursorFiles } from '../datasets/cursor-files.js';
import type { Db } from '../store.js';

const FILES_AT_ONCE = 4;

export interface Copied {
  files: number;
  bytes: number;
  /** The data files that the state names but the source lacks, or holds cut short. */
  missing: string[];
}

interface Copying {
  /** The datasets' roots. */
  from: string;
  to: string;
  /** The files pass through this folder. */
  scratch: string;
  /** Of the files that have been copied, by path. They are passed over, and more are added. */
  sizes?: Map<string, number>;
}

interface Named {
  path: string;
  bytes?: number;
}

async function namedFiles(db: Db): Promise<Named[]> {
  const data = await db.selectFrom('dataset_files').select(['path', 'bytes']).distinct().execute();
  const rejects = await db.selectFrom('loose_files').select('path').where('use', '=', 'rejects').execute();
  return [...data, ...(await cursorFiles(db)), ...rejects];
}

/** Copies the files that a state names. */
export async function copyDatasets(db: Db, { sizes = new Map(), ...copying }: Copying): Promise<Copied> {
  const files = await namedFiles(db);
  const left = files.filter(({ path }) => !sizes.has(path)).reverse();
  const copyMore = async (): Promise<void> => {
    for (let file = left.pop(); file; file = left.pop()) {
      const size = await copyFile(file, copying).catch((error) => {
        left.length = 0;
        throw error;
      });
      if (size !== undefined) sizes.set(file.path, size);
    }
  };
  // All must have ended before the caller clears up.
  for (const ended of await Promise.allSettled(Array.from({ length: FILES_AT_ONCE }, copyMore))) {
    if (ended.status === 'rejected') throw ended.reason;
  }
  const copied = files.flatMap(({ path }) => sizes.get(path) ?? []);
  // A rejects file is announced before it is known whether any row goes there.
  const missing = files.filter(({ path, bytes }) => bytes !== undefined && !sizes.has(path)).map(({ path }) => path);
  return { files: copied.length, bytes: copied.reduce((sum, size) => sum + size, 0), missing };
}

/** Gives the size, or undefined if there is no file of the size expected. */
async function copyFile({ path, bytes }: Named, roots: Copying): Promise<number | undefined> {
  const [from, to] = [joinLocation(roots.from, path), joinLocation(roots.to, path)];
  const [source, target] = await Promise.all([storageFor(from), storageFor(to)]);
  const size = (await source.stat(from))?.size;
  // One that is there already may be damaged, so it serves only where the source has none.
  if (size === undefined) return (await target.stat(to))?.size === bytes ? bytes : undefined;
  if (size !== (bytes ?? size)) return undefined;
  const local = join(roots.scratch, randomUUID());
  try {
    await pipeline(await source.read(from), createWriteStream(local));
    await target.put(local, to);
    return size;
  } catch (error) {
    if (await source.stat(from)) throw error;
    return undefined;
  } finally {
    await rm(local, { force: true });
  }
}
