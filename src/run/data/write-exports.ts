import type { DataFile, DatasetVersion, Exported } from '../../datasets/model.js';
import { datasetRelation } from '../../datasets/read.js';
import { exportRelation } from '../../formats/export/export-relation.js';
import { emptyRelation } from '../../frame/relation.js';
import { resolveLocation } from '../../storage/location.js';
import { messageOf, TidemarkError } from '../../support/errors.js';
import type { RunScope } from '../scope.js';
import { exportStamp } from './export-stamp.js';
import { type ExportTarget, exportTargets } from './export-targets.js';

function missingFrom(others: DataFile[], files: DataFile[]): DataFile[] {
  const paths = new Set(others.map(({ path }) => path));
  return files.filter(({ path }) => !paths.has(path));
}

/** The rows that came or went since the version that an export holds, if that can still be told. */
async function changedRows(held: number, latest: DatasetVersion, files: DataFile[], { host, project }: RunScope) {
  const before = held > 0 ? await host.version(latest.dataset, held) : null;
  if (!before || JSON.stringify(before.columns) !== JSON.stringify(latest.columns)) return undefined;
  const oldFiles = await host.files(latest.dataset, held);
  return datasetRelation(
    project.datasetsRoot,
    [...missingFrom(files, oldFiles), ...missingFrom(oldFiles, files)],
    latest.columns,
  );
}

/** The version that an export holds, or 0. The record is believed only while the files are as they were left. */
async function heldVersion(each: ExportTarget, record: Exported | undefined, latest: number, scope: RunScope) {
  if (!record?.version) return 0;
  const stamp = await exportStamp(resolveLocation(scope.project.root, each.path), each.options);
  if (stamp === undefined) return record.version;
  // With no stamp to go by, it is spared only until there is something to write.
  if (record.stamp === null) return stamp && record.version === latest ? latest : 0;
  if (stamp === record.stamp) return record.version;
  scope.recorder.log.warn(`The export to ${each.path} was removed or changed, and is written again.`);
  return 0;
}

async function writeExport(each: ExportTarget, record: Exported | undefined, scope: RunScope): Promise<void> {
  const { host, project, recorder } = scope;
  const { dataset, target, path, options } = each;
  const latest = await host.version(dataset);
  if (!latest) return;
  const held = await heldVersion(each, record, latest.version, scope);
  if (held === latest.version) return;

  const files = await host.files(dataset, latest.version);
  const rows = await datasetRelation(project.datasetsRoot, files, latest.columns);
  const onlyPartitions = options.partitionBy?.length ? await changedRows(held, latest, files, scope) : undefined;
  // Until this ends the export is no one version, and a repeat after a crash must write all of it.
  if (onlyPartitions || record?.version === latest.version) await host.markExported(dataset, target, 0);
  const location = resolveLocation(project.root, path);
  await exportRelation(rows, location, options, { onlyPartitions });
  await host.markExported(dataset, target, latest.version, await exportStamp(location, options));
  recorder.log.info(`Exported version ${latest.version} of ${dataset} to ${path}.`);
}

/** An export of no rows has no files. */
async function removeExport({ dataset, target, path, options }: ExportTarget, scope: RunScope): Promise<void> {
  const names = [...(options.partitionBy ?? []), 'tidemark_value'];
  const nothing = emptyRelation(names.map((name) => ({ name, type: 'string' })));
  await exportRelation(nothing, resolveLocation(scope.project.root, path), options);
  await scope.host.markExported(dataset, target, (await scope.host.version(dataset))?.version ?? 0, '');
  scope.recorder.log.info(`Removed the files of an earlier format from ${path}.`);
}

/** Brings each export up to its dataset's latest version. One that fails does not hold up the others. */
export async function writeExports(scope: RunScope): Promise<void> {
  const { exported } = await scope.host.jobData();
  const failures: string[] = [];
  for (const each of exportTargets(scope.job.outputs, exported)) {
    const record = exported.find(({ dataset, target }) => dataset === each.dataset && target === each.target);
    await (each.isRetired ? removeExport(each, scope) : writeExport(each, record, scope)).catch((error) => {
      failures.push(`the export of dataset "${each.dataset}" to ${each.path} failed: ${messageOf(error)}`);
    });
  }
  if (failures.length > 0) throw new TidemarkError(failures.join('\n'));
}
