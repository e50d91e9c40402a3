import type { DataFile, DatasetVersion } from '../../datasets/model.js';
import { datasetRelation } from '../../datasets/read.js';
import { exportRelation } from '../../formats/export/export-relation.js';
import type { Relation } from '../../frame/relation.js';
import { resolveLocation } from '../../storage/location.js';
import { messageOf, TidemarkError } from '../../support/errors.js';
import type { RunScope } from '../scope.js';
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

async function writeExport(
  { dataset, target, path, options }: ExportTarget,
  held: number,
  scope: RunScope,
): Promise<void> {
  const { host, project, recorder } = scope;
  const latest = await host.version(dataset);
  if (!latest || latest.version === held) return;
  const files = await host.files(dataset, latest.version);
  const rows: Relation = await datasetRelation(project.datasetsRoot, files, latest.columns);
  const onlyPartitions = options.partitionBy?.length ? await changedRows(held, latest, files, scope) : undefined;
  // Until this ends the export is no one version, and a repeat after a crash must write all of it.
  if (onlyPartitions) await host.markExported(dataset, target, 0);
  await exportRelation(rows, resolveLocation(project.root, path), options, { onlyPartitions });
  await host.markExported(dataset, target, latest.version);
  recorder.log.info(`Exported version ${latest.version} of ${dataset} to ${path}.`);
}

/** Brings each export up to its dataset's latest version. One that fails does not hold up the others. */
export async function writeExports(scope: RunScope): Promise<void> {
  const { exported } = await scope.host.jobData();
  const failures: string[] = [];
  for (const each of scope.job.outputs.flatMap(exportTargets)) {
    const held = exported.find(({ dataset, target }) => dataset === each.dataset && target === each.target);
    await writeExport(each, held?.version ?? 0, scope).catch((error) => {
      failures.push(`the export of dataset "${each.dataset}" to ${each.path} failed: ${messageOf(error)}`);
    });
  }
  if (failures.length > 0) throw new TidemarkError(failures.join('\n'));
}
