import { randomUUID } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Memory } from '../../../datasets/cursor-state.js';
import { localPaths } from '../../../datasets/read.js';
import { parquetScan } from '../../../formats/parquet.js';
import { getEngine } from '../../../frame/engine.js';
import { quoteValue } from '../../../schema/quote.js';
import { joinLocation } from '../../../storage/location.js';
import { storageFor } from '../../../storage/storage.js';
import { PermanentError } from '../../../support/errors.js';
import type { RunScope } from '../../scope.js';

type Files = Memory['files'];

/** A SELECT of remembered rows: their `place`, and their hashes from `h0` on. */
export async function readMemory(files: Files, { project, job }: RunScope): Promise<string> {
  const storage = await storageFor(project.datasetsRoot);
  for (const { path, bytes } of files) {
    const location = joinLocation(project.datasetsRoot, path);
    if ((await storage.stat(location))?.size === bytes) continue;
    throw new PermanentError(
      `${location} is missing or cut short, and it tells which rows were consumed. Put it back, or start again with ` +
        `"tidemark run ${job.manifest.name} --full".`,
    );
  }
  return `SELECT * FROM ${parquetScan(await localPaths(project.datasetsRoot, files))}`;
}

/** Writes such rows as a new file, if there are any. */
export async function writeMemory(select: string, { project, host }: RunScope): Promise<Files> {
  const engine = await getEngine();
  const local = join(engine.scratch, `${engine.uniqueName('cursor')}.parquet`);
  const [copied] = await engine.rows<{ Count: bigint }>(`COPY (${select}) TO ${quoteValue(local)} (FORMAT parquet)`);
  if (!copied?.Count) return [];
  const file = { path: `_cursors/${randomUUID()}.parquet`, rows: Number(copied.Count), bytes: statSync(local).size };
  await host.reserve([file.path], 'cursor');
  await (await storageFor(project.datasetsRoot)).put(local, joinLocation(project.datasetsRoot, file.path));
  return [file];
}

/**
 * How many of the oldest files stay as they are. A run merges only those that are not much larger than what it adds, so
 * there are few files, and a bulk load is not written again by every run that follows it.
 */
export function filesKept(files: Files, added: number): number {
  let [kept, rows] = [files.length, added];
  for (const file of files.toReversed()) {
    if (file.rows > 2 * rows) break;
    [kept, rows] = [kept - 1, rows + file.rows];
  }
  return kept;
}
