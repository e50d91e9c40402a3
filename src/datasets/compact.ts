import type { DataFile, DatasetVersion, StagedVersion } from './model.js';
import { datasetRelation } from './read.js';
import { type DatasetStore, writeFiles } from './write-files.js';

/** Writes the same rows as one file for each partition. Gives null if the version is like that already. */
export async function stageCompaction(version: DatasetVersion, store: DatasetStore): Promise<StagedVersion | null> {
  const { dataset, columns, partitionBy } = version;
  const byPartition = new Map<string | null, DataFile[]>();
  for (const file of await store.catalog.files(dataset, version.version)) {
    if (!byPartition.has(file.partition)) byPartition.set(file.partition, []);
    byPartition.get(file.partition)?.push(file);
  }
  const crowded = [...byPartition].filter(([, files]) => files.length > 1);
  if (crowded.length === 0) return null;
  const added: DataFile[] = [];
  for (const [partition, files] of crowded) {
    const merged = await writeFiles(
      await datasetRelation(store.root, files, columns),
      { dataset, partitionBy: [] },
      store,
    );
    added.push(...merged.map((file) => ({ ...file, partition })));
  }
  const removed = crowded.flatMap(([, files]) => files.map((file) => file.path));
  return { dataset, basedOn: version.version, change: 'compact', columns, partitionBy, added, removed };
}
