import { exportRelation } from '../../formats/export/export-relation.js';
import { ExportWriter } from '../../formats/export/export-writer.js';
import { type ExportOptions, planExport } from '../../formats/export-options.js';
import { emptyRelation } from '../../frame/relation.js';
import { resolveLocation } from '../../storage/location.js';
import type { DataFile, DatasetVersion } from '../model.js';
import { datasetRelation } from '../read.js';
import { exportedFiles, exportStamp, type Signatures } from './export-stamp.js';
import { type ExportScope, missingFrom } from './model.js';

/** Well within a lease, so that a process that was frozen finds out before its next file. */
const MARK_EVERY_MS = 1000;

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

/**
 * The version that an export holds, or 0. The record is believed only while the files are as they were left.
 * `showsRows` is false where a stamp stays the same whatever rows are written.
 */
function heldVersion(stamp: string | undefined, showsRows: boolean, latest: number, scope: ExportScope): number {
  const { record, place, log } = scope;
  if (!record?.version) return 0;
  const isBlind = !showsRows || stamp === undefined || record.stamp === null;
  // Exports can share a database, so a late writer of one may have put back the tables of others.
  if (isBlind && scope.isCheck && scope.contested) return 0;
  if (stamp === undefined) return record.version;
  // With no stamp to go by, it is spared only until there is something to write.
  if (record.stamp === null) return stamp && record.version === latest ? latest : 0;
  if (stamp === record.stamp) return record.version;
  log.warn(`The export to ${place} was removed or changed, and is written again.`);
  return 0;
}

/** From its first change on the export is no one version, and a repeat after a crash must write all of it. */
function writerFor({ mark }: ExportScope): ExportWriter {
  let markedAt = 0;
  return new ExportWriter(async () => {
    if (Math.abs(Date.now() - markedAt) < MARK_EVERY_MS) return;
    await mark(0);
    markedAt = Date.now();
  });
}

function withChanges(files: Signatures, { changes }: ExportWriter): Signatures {
  const after = new Map(files);
  for (const [location, signature] of changes) {
    if (signature) after.set(location, signature);
    else after.delete(location);
  }
  return after;
}

export async function exportFiles(path: string, options: ExportOptions, scope: ExportScope): Promise<void> {
  const { dataset, record, catalog, mark } = scope;
  const latest = await catalog.version(dataset);
  if (!latest) return;
  const location = resolveLocation(scope.root, path);
  const stampOf = (files?: Signatures): string | undefined => files && exportStamp(location, options, files);
  const showsRows = planExport(location, options).format !== 'sqlite';
  const before = record?.version ? await exportedFiles(location, options, scope) : undefined;
  const held = heldVersion(stampOf(before), showsRows, latest.version, scope);
  if (held === latest.version) return;

  const files = await catalog.files(dataset, latest.version);
  const rows = await datasetRelation(scope.datasetsRoot, files, latest.columns);
  const onlyPartitions = options.partitionBy?.length ? await changedRows(held, latest, files, scope) : undefined;
  const writer = writerFor(scope);
  await exportRelation(rows, location, options, { onlyPartitions, writer });
  // A look could take a late writer's file for ours. It is the better witness otherwise: some mounts change a file's time.
  const kept = onlyPartitions ? before : new Map();
  const after =
    scope.contested && showsRows ? kept && withChanges(kept, writer) : await exportedFiles(location, options, scope);
  await mark(latest.version, stampOf(after));
  scope.log.info(`Exported version ${latest.version} of ${dataset} to ${path}.`);
}

/** An export of no rows has no files. */
export async function removeFiles(path: string, options: ExportOptions, scope: ExportScope): Promise<void> {
  const names = [...(options.partitionBy ?? []), 'tidemark_value'];
  const nothing = emptyRelation(names.map((name) => ({ name, type: 'string' })));
  await exportRelation(nothing, resolveLocation(scope.root, path), options, { writer: writerFor(scope) });
  await scope.mark((await scope.catalog.version(scope.dataset))?.version ?? 0, '');
  scope.log.info(`Removed the files of an earlier format from ${path}.`);
}
