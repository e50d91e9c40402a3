import { basename } from 'node:path';
import { json } from 'node:stream/consumers';
import { storageFor } from '../../storage/storage.js';
import { PermanentError } from '../../support/errors.js';
import type { ReadOptions } from '../read-options.js';
import { cutValuesFile } from './cut-values.js';
import { cutMarkIn, PARTITION_FILE } from './partition-path.js';

/** An export has no titles, totals or margins, so no row of it may be taken for one. */
export const AS_EXPORTED: ReadOptions = {
  header: true,
  repeatedHeader: 'data',
  emptyRows: 'data',
  skipRows: 0,
  skipFooter: 0,
  decimal: '.',
};

export function isPartitionFile(location: string): boolean {
  return basename(location).startsWith(`${PARTITION_FILE}.`);
}

/** The whole of a value that was read from the name of a file's folder. */
export async function wholeValue(value: string | null, location: string): Promise<string | null> {
  const mark = cutMarkIn(value ?? '');
  if (!mark || !location.includes(`${mark}/`) || !isPartitionFile(location)) return value;
  const [storage, file] = [await storageFor(location), cutValuesFile(location)];
  const values = (await storage.stat(file)) && ((await json(await storage.read(file))) as Record<string, string>);
  if (values?.[mark] !== undefined) return values[mark];
  throw new PermanentError(
    "its folder's name holds only the start of a value, and the hidden file with the rest is gone. " +
      'Write the export again with "tidemark export".',
  );
}
