import { createWriteStream, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { getEngine } from '../frame/engine.js';
import { storageFor } from '../storage/storage.js';
import { codeOf, TidemarkError } from '../support/errors.js';
import { bytesOf, readBytes } from './file-bytes.js';
import { detectPacking, PACKED_NAME, type Packing } from './packing/detect-packing.js';
import { gunzip } from './packing/gzip.js';
import { checkUnpacked, withinLimit } from './packing/unpack-limit.js';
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
  // `packed` is the size of the outermost file, so that packing it again raises no limit.
  const open = async (path: string, plainName: string, depth: number, packed?: number): Promise<T> => {
    const file = { path, plainName, head: readHead(path) };
    const packing = detectPacking(plainName, file.head);
    if (!packing) return use(file);
    if (depth > MOST_PACKINGS) throw new TidemarkError('it is packed over and over. Unpack it first.');
    const copy = join(engine.scratch, engine.uniqueName('unpacked'));
    const size = packed ?? bytesOf(path).size;
    try {
      const inner = await unpack(file, packing, { copy, pattern: entry, size });
      return await (inner === undefined ? use(file) : open(copy, inner, depth + 1, size));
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
  { copy, pattern, size }: { copy: string; pattern: string | undefined; size: number },
): Promise<string | undefined> {
  if (packing !== 'zip') {
    const pieces = packing === 'gzip' ? gunzip(path) : (await loadZstd())(bytesOf(path));
    await pipeline(withinLimit(pieces, size), createWriteStream(copy));
    return plainName.replace(PACKED_NAME, '');
  }
  const [{ Zip }, { chooseEntry }] = await Promise.all([
    import('./packing/zip.js'),
    import('./packing/choose-entry.js'),
  ]);
  const zip = await Zip.open(path, /\.xls[xm]$/i.test(plainName) ? 'xlsx workbook' : 'zip archive');
  try {
    const entry = chooseEntry(zip.entries, pattern);
    // The reader holds each entry to the size that it declares. A workbook is read in all its parts.
    const declared = (entry ? [entry] : zip.entries).reduce((sum, each) => sum + each.uncompressedSize, 0);
    checkUnpacked(declared, size);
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
