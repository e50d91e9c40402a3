import { open } from 'node:fs/promises';
import type { ReadOptions } from '../formats/read-options.js';
import { withPlainFile } from '../formats/with-plain-file.js';
import { getEngine } from '../frame/engine.js';
import { storageFor } from '../storage/storage.js';
import { TidemarkError } from '../support/errors.js';
import { requirePackage } from '../support/require-package.js';

const { xxh3 }: typeof import('@node-rs/xxhash') = requirePackage('@node-rs/xxhash');

const PIECE_BYTES = 2 ** 20;

/** Hashes that tell a change from a touch. They are no defence against forgery. */
export interface Fingerprints {
  /** Of the file once it is unpacked. */
  content: string;
  /** Of the file as it is, which is what format 4 stored. */
  bytes: string;
}

export async function fingerprintsOf(location: string, options: ReadOptions = {}): Promise<Fingerprints> {
  const [engine, storage] = await Promise.all([getEngine(), storageFor(location)]);
  const hashBoth = async (local: string): Promise<Fingerprints> => {
    const bytes = await hashOf(local);
    const content = await withPlainFile(local, options, async ({ path }) =>
      path === local ? bytes : hashOf(path),
    ).catch(
      // What cannot be unpacked is for the reader to refuse, and can then be set aside.
      (error) => (error instanceof TidemarkError ? bytes : Promise.reject(error)),
    );
    return { content, bytes };
  };
  return storage.withLocalCopy(location, hashBoth, engine.scratch);
}

/** Through one buffer: a stream's garbage would add to the run's peak memory. */
async function hashOf(path: string): Promise<string> {
  const hash = xxh3.Xxh3.withSeed();
  const file = await open(path);
  try {
    const buffer = Buffer.allocUnsafe(Math.min(PIECE_BYTES, (await file.stat()).size));
    for (let size = 0; ; ) {
      const { bytesRead } = await file.read(buffer);
      if (bytesRead === 0) return `${size}:${hash.digest().toString(16)}`;
      hash.update(buffer.subarray(0, bytesRead));
      size += bytesRead;
    }
  } finally {
    await file.close();
  }
}
