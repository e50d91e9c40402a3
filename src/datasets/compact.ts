import type { DataFile, DatasetVersion, StagedVersion } from './model.js';
import { byPartition } from './partitions.js';
import { datasetRelation } from './read.js';
import { type DatasetStore, writeFiles } from './write-files.js';

/** Writes the same rows as one file for each partition. Gives null if the version is like that already. */
export async function stageCompaction(version: DatasetVersion, store: DatasetStore): Promise<StagedVersion | null> {
  const { dataset, columns, partitionBy, key, slot } = version;
  const partitions = await byPartition(await store.catalog.files(dataset, version.version), partitionBy, columns);
  const crowded = partitions.filter((files) => files.length > 1);
  if (crowded.length === 0) return null;
  const added: DataFile[] = [];
  for (const files of crowded) {
    const merged = await writeFiles(
      await datasetRelation(store.root, files, columns),
      { dataset, partitionBy: [] },
      store,
    );
    const { partition, slot } = files.at(-1) as DataFile;
    added.push(...merged.map((file) => ({ ...file, partition, slot })));
  }
  const removed = crowded.flat().map((file) => file.path);
  return { dataset, basedOn: version.version, change: 'compact', columns, partitionBy, key, slot, added, removed };
}
