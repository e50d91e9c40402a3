import { exportRelation } from '../../formats/export/export-relation.js';
import type { ExportOptions } from '../../formats/export-options.js';
import { emptyRelation } from '../../frame/relation.js';
import { resolveLocation } from '../../storage/location.js';
import type { DataFile, DatasetVersion } from '../model.js';
import { datasetRelation } from '../read.js';
import { exportStamp } from './export-stamp.js';
import { type ExportScope, missingFrom } from './model.js';

/** The rows that came or went since the version that an export holds, if that can still be told. */
async function changedRows(held: number, latest: DatasetVersion, files: DataFile[], scope: ExportScope) {
  const before = held > 0 ? await scope.catalog.version(latest.dataset, held) : null;
  if (!before || JSON.stringify(before.columns) !== JSON.stringify(latest.columns)) return undefined;
  const oldFiles = await scope.catalog.files(latest.dataset, held);
  return datasetRelation(
    scope.datasetsRoot,
    [...missingFrom(files, oldFiles), ...missingFrom(oldFiles, files)],
    latest.columns,
  );
}

/** The version that an export holds, or 0. The record is believed only while the files are as they were left. */
async function heldVersion(location: string, options: ExportOptions, latest: number, scope: ExportScope) {
  const { record, place, log } = scope;
  if (!record?.version) return 0;
  const stamp = await exportStamp(location, options);
  if (stamp === undefined) return record.version;
  // With no stamp to go by, it is spared only until there is something to write.
  if (record.stamp === null) return stamp && record.version === latest ? latest : 0;
  if (stamp === record.stamp) return record.version;
  log.warn(`The export to ${place} was removed or changed, and is written again.`);
  return 0;
}

export async function exportFiles(path: string, options: ExportOptions, scope: ExportScope): Promise<void> {
  const { dataset, record, catalog, mark } = scope;
  const latest = await catalog.version(dataset);
  if (!latest) return;
  const location = resolveLocation(scope.root, path);
  const held = await heldVersion(location, options, latest.version, scope);
  if (held === latest.version) return;

  const files = await catalog.files(dataset, latest.version);
  const rows = await datasetRelation(scope.datasetsRoot, files, latest.columns);
  const onlyPartitions = options.partitionBy?.length ? await changedRows(held, latest, files, scope) : undefined;
  // Until this ends the export is no one version, and a repeat after a crash must write all of it.
  if (onlyPartitions || record?.version === latest.version) await mark(0);
  await exportRelation(rows, location, options, { onlyPartitions });
  await mark(latest.version, await exportStamp(location, options));
  scope.log.info(`Exported version ${latest.version} of ${dataset} to ${path}.`);
}

/** An export of no rows has no files. */
export async function removeFiles(path: string, options: ExportOptions, scope: ExportScope): Promise<void> {
  const names = [...(options.partitionBy ?? []), 'tidemark_value'];
  const nothing = emptyRelation(names.map((name) => ({ name, type: 'string' })));
  await exportRelation(nothing, resolveLocation(scope.root, path), options);
  await scope.mark((await scope.catalog.version(scope.dataset))?.version ?? 0, '');
  scope.log.info(`Removed the files of an earlier format from ${path}.`);
}
