import { readdir, rmdir } from 'node:fs/promises';
import { join, posix } from 'node:path';
import type { Relation } from '../../frame/relation.js';
import { isPartialCopy } from '../../storage/folder-storage.js';
import { isRemote, joinLocation } from '../../storage/location.js';
import type { ListedFile } from '../../storage/model.js';
import { storageFor } from '../../storage/storage.js';
import { cutValuesFile, keepCutValues } from './cut-values.js';
import type { ExportWriter } from './export-writer.js';
import { cutMarkIn, partitionFileName } from './partition-path.js';
import { withPartitions } from './with-partitions.js';
import { type FilePlan, writeFile } from './write-file.js';

/**
 * One file in each partition's folder. The file's name marks it as the export's own, so no list of what was written
 * has to outlive a crash, and nobody else's file is ever removed.
 */
export async function writePartitions(
  relation: Relation,
  folder: string,
  plan: FilePlan,
  writer: ExportWriter,
  only?: Relation,
): Promise<void> {
  const storage = await storageFor(folder);
  const fileName = partitionFileName(plan);
  await withPartitions(relation, { partitionBy: plan.partitionBy, named: only ?? relation }, async (partitions) => {
    const stale = new Set(
      only ? partitions.map(({ path }) => path) : exportedPaths(await storage.list(folder), fileName),
    );
    for (const { path, values, rows } of partitions) {
      if (!rows) continue;
      const location = joinLocation(folder, path, fileName);
      await keepCutValues(location, path, values, writer);
      await writeFile(rows, location, plan, writer);
      stale.delete(path);
    }
    for (const path of stale) {
      const location = joinLocation(folder, path, fileName);
      await writer.remove(location, folder);
      if (path.split('/').some(cutMarkIn)) await writer.remove(cutValuesFile(location), folder);
    }
  });
  if (!only && !isRemote(folder)) await removeEmptyPartitions(folder, plan.partitionBy.length);
}

/** A kill or a full disk can leave a partition's folder without a file, and so out of every listing. */
async function removeEmptyPartitions(folder: string, depth: number): Promise<void> {
  if (depth === 0) return;
  for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
    if (!entry.isDirectory() || !entry.name.includes('=')) continue;
    await removeEmptyPartitions(join(folder, entry.name), depth - 1);
    // This fails for a folder that holds anything.
    await rmdir(join(folder, entry.name)).catch(() => {});
  }
}

function exportedPaths(files: ListedFile[], fileName: string): string[] {
  return files
    .filter(({ path }) => [fileName, cutValuesFile(fileName)].includes(posix.basename(path)) || isPartialCopy(path))
    .map(({ path }) => posix.dirname(path))
    .filter((path) => path.split('/').every((name) => name.includes('=')));
}
