import { createWriteStream, existsSync, realpathSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { withPlainFile } from '../../formats/with-plain-file.js';
import { getEngine } from '../../frame/engine.js';
import { isRemote, joinLocation } from '../../storage/location.js';
import { storageFor } from '../../storage/storage.js';
import { blameFile, UsageError } from '../../support/errors.js';
import { type Rewrite, type Rewritten, rewriteFile } from './rewrite-file.js';
import type { DatedFile, TestData } from './test-data.js';

export interface Downloaded extends Omit<Rewritten, 'format'> {
  location: string;
}

/** Refuses a target where a masked or sampled copy could replace a real file, or be taken for one. */
export function checkTarget({ base, target, pattern }: TestData, files: DatedFile[]): void {
  const source = `${realLocation(base)}/`;
  for (const file of files) {
    const copy = join(realLocation(dirname(joinLocation(target, file.path))), basename(file.path));
    if (
      copy === realLocation(file.location) ||
      (copy.startsWith(source) && pattern.matches(copy.slice(source.length)))
    ) {
      throw new UsageError(`A copy in ${target} would land among the real files. Choose another folder with --into.`);
    }
  }
}

/** One spelling for each place, with links followed. It only serves to compare. */
function realLocation(location: string): string {
  if (isRemote(location)) return join(location, '.').replace(/\/$/, '');
  return existsSync(location) ? realpathSync(location) : join(realLocation(dirname(location)), basename(location));
}

/** Only a finished file reaches the target. Until then, real values are nowhere but in the engine's scratch folder. */
export async function downloadFile(data: TestData, file: DatedFile, rewrite: Rewrite): Promise<Downloaded> {
  const [engine, source, target] = await Promise.all([getEngine(), storageFor(file.location), storageFor(data.target)]);
  const staged = join(engine.scratch, engine.uniqueName('download'));
  const plainName = joinLocation(data.target, file.path);
  try {
    const rewritten =
      rewrite.sensitive.size > 0 || rewrite.sample
        ? await withPlainFile(file.location, rewrite.read, (plain) => rewriteFile(plain, file.path, staged, rewrite))
        : undefined;
    if (!rewritten) await pipeline(await source.read(file.location), createWriteStream(staged));
    const location = rewritten?.format === 'xlsx' ? `${plainName}.parquet` : plainName;
    await target.put(staged, location);
    // An earlier download, from before a column was marked, may have left the workbook itself.
    if (location !== plainName) await target.remove(plainName);
    return { masked: [], dropped: 0, ...rewritten, location };
  } catch (error) {
    throw blameFile(file.path, error);
  } finally {
    rmSync(staged, { force: true });
  }
}
