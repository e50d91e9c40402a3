import { createWriteStream, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { getEngine } from '../frame/engine.js';
import { storageFor } from '../storage/storage.js';
import { codeOf, TidemarkError } from '../support/errors.js';
import { bytesOf, readBytes } from './file-bytes.js';
import { detectPacking, PACKED_NAME, type Packing } from './packing/detect-packing.js';
import { gunzip } from './packing/gzip.js';
import { loadZstd } from './packing/zstd.js';
import type { ReadOptions } from './read-options.js';

const HEAD_BYTES = 512;
// An archive can be made to hold itself.
const MOST_PACKINGS = 3;

export interface PlainFile {
  path: string;
  /** Its first bytes. */
  head: Buffer;
  /** What it would be called once unpacked, which may tell its format. */
  plainName: string;
}

/** Hands over a file that is local and not packed. Where that takes a copy, the copy is gone afterwards. */
export async function withPlainFile<T>(
  location: string,
  { entry }: ReadOptions,
  use: (file: PlainFile) => Promise<T>,
): Promise<T> {
  const [engine, storage] = await Promise.all([getEngine(), storageFor(location)]);
  const open = async (path: string, plainName: string, depth: number): Promise<T> => {
    const file = { path, plainName, head: readHead(path) };
    const packing = detectPacking(plainName, file.head);
    if (!packing) return use(file);
    if (depth > MOST_PACKINGS) throw new TidemarkError('it is packed over and over. Unpack it first.');
    const copy = join(engine.scratch, engine.uniqueName('unpacked'));
    try {
      const inner = await unpack(file, packing, copy, entry);
      return await (inner === undefined ? use(file) : open(copy, inner, depth + 1));
    } finally {
      rmSync(copy, { force: true });
    }
  };
  return storage.withLocalCopy(location, (path) => open(path, location, 0), engine.scratch);
}

/** Gives the name of what it wrote. A workbook is a zip archive too, and stays as it is. */
async function unpack(
  { path, plainName }: PlainFile,
  packing: Packing,
  copy: string,
  pattern: string | undefined,
): Promise<string | undefined> {
  if (packing !== 'zip') {
    await pipeline(packing === 'gzip' ? gunzip(path) : (await loadZstd())(bytesOf(path)), createWriteStream(copy));
    return plainName.replace(PACKED_NAME, '');
  }
  const [{ Zip }, { chooseEntry }] = await Promise.all([
    import('./packing/zip.js'),
    import('./packing/choose-entry.js'),
  ]);
  const zip = await Zip.open(path, /\.xls[xm]$/i.test(plainName) ? 'xlsx workbook' : 'zip archive');
  try {
    const entry = chooseEntry(zip.entries, pattern);
    if (entry) await pipeline(zip.read(entry), createWriteStream(copy));
    return entry?.fileName;
  } finally {
    zip.close();
  }
}

function readHead(path: string): Buffer {
  try {
    return readBytes(path, 0, HEAD_BYTES);
  } catch (error) {
    if (codeOf(error) === 'EISDIR') throw new TidemarkError('it is a folder. Name a file in it.');
    throw codeOf(error) === 'ENOENT' ? new TidemarkError('there is no such file.') : error;
  }
}
