import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { joinLocation } from '../../storage/location.js';
import { storageFor } from '../../storage/storage.js';
import { cursorFiles } from '../datasets/cursor-files.js';
import type { Db } from '../store.js';

export interface Copied {
  files: number;
  bytes: number;
  /** The data files that the state names but the source lacks, or holds cut short. */
  missing: string[];
}

/** Copies the files that a state names from one datasets' root to another, passing them through `scratch`. */
export async function copyDatasets(db: Db, from: string, to: string, scratch: string): Promise<Copied> {
  const data = await db.selectFrom('dataset_files').select(['path', 'bytes']).distinct().execute();
  const rejects = await db.selectFrom('loose_files').select('path').where('use', '=', 'rejects').execute();
  const copied: Copied = { files: 0, bytes: 0, missing: [] };
  for (const { path, bytes } of [
    ...data,
    ...(await cursorFiles(db)),
    ...rejects.map(({ path }) => ({ path, bytes: undefined })),
  ]) {
    const size = await copyFile(joinLocation(from, path), joinLocation(to, path), bytes, scratch);
    // A rejects file is announced before it is known whether any row goes there.
    if (bytes !== undefined && size === undefined) copied.missing.push(path);
    if (size === undefined) continue;
    copied.files++;
    copied.bytes += size;
  }
  return copied;
}

/** Gives the size, or undefined if there is no file of the size expected. */
async function copyFile(
  from: string,
  to: string,
  expected: number | undefined,
  scratch: string,
): Promise<number | undefined> {
  const [source, target] = await Promise.all([storageFor(from), storageFor(to)]);
  const size = (await source.stat(from))?.size;
  if (size === undefined || size !== (expected ?? size)) return undefined;
  // Files never change, so one that is there already is the same.
  if ((await target.stat(to))?.size === size) return size;
  const local = join(scratch, randomUUID());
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
