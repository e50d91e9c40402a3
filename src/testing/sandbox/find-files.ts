import { statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { listFiles } from '../../datasets/listing.js';
import { TidemarkError } from '../../support/errors.js';

export interface FoundFile {
  location: string;
  /** Below the folder or the glob's base; for a single file, its name. */
  path: string;
}

/** The local files that a path, a folder or a glob names. */
export async function findFiles(from: string, pathOrGlob: string): Promise<FoundFile[]> {
  const location = resolve(from, pathOrGlob);
  const entry = statSync(location, { throwIfNoEntry: false });
  if (entry?.isFile()) return [{ location, path: basename(location) }];
  if (pathOrGlob.includes('://')) throw new TidemarkError(`${pathOrGlob} is not a local file. Download it first.`);
  const files = await (entry ? listFiles(location, '**') : listFiles(from, pathOrGlob));
  if (files.length === 0) throw new TidemarkError(`no file matches ${location}.`);
  return files;
}
