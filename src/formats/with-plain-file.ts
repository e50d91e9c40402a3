import { closeSync, createReadStream, createWriteStream, fstatSync, openSync, readSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { getEngine } from '../frame/engine.js';
import { storageFor } from '../storage/storage.js';
import { codeOf, messageOf, TidemarkError } from '../support/errors.js';
import { isGzip } from './detect-format.js';

const HEAD_BYTES = 64;

export interface PlainFile {
  path: string;
  /** Its first bytes. */
  head: Buffer;
}

/** Hands over a file that is local and not gzipped. Where that takes a copy, the copy is gone afterwards. */
export async function withPlainFile<T>(location: string, use: (file: PlainFile) => Promise<T>): Promise<T> {
  const [engine, storage] = await Promise.all([getEngine(), storageFor(location)]);
  const unpack = async (path: string): Promise<T> => {
    const head = readHead(path);
    if (!isGzip(head)) return use({ path, head });
    const unpacked = join(engine.scratch, engine.uniqueName('unpacked'));
    try {
      await gunzip(path, unpacked);
      return await use({ path: unpacked, head: readHead(unpacked) });
    } finally {
      rmSync(unpacked, { force: true });
    }
  };
  return storage.withLocalCopy(location, unpack, engine.scratch);
}

function readHead(path: string): Buffer {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    if (fstatSync(descriptor).isDirectory()) throw new TidemarkError('it is a folder. Name a file in it.');
    const head = Buffer.alloc(HEAD_BYTES);
    return head.subarray(0, readSync(descriptor, head, 0, HEAD_BYTES, 0));
  } catch (error) {
    throw codeOf(error) === 'ENOENT' ? new TidemarkError('there is no such file.') : error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

async function gunzip(from: string, to: string): Promise<void> {
  try {
    await pipeline(createReadStream(from), createGunzip({ chunkSize: 1024 * 1024 }), createWriteStream(to));
  } catch (error) {
    if (!codeOf(error)?.startsWith('Z_')) throw error;
    throw new TidemarkError(`its gzip data is damaged or cut short (${messageOf(error)}). Get it again.`);
  }
}
