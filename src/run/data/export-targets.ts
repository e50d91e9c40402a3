import { removeFiles } from '../../datasets/export/export-files.js';
import type { Exported } from '../../datasets/model.js';
import { partitionFileName } from '../../formats/export/partition-path.js';
import { planExport } from '../../formats/export-options.js';
import { fileOf } from '../../job/exports/file.js';
import type { ResolvedExport } from '../../job/exports/kind.js';
import type { Output } from '../../job/resolve-sources.js';

export interface ExportTarget extends ResolvedExport {
  dataset: string;
}

function fileNameOf(file: ResolvedExport['file']): string | undefined {
  return file?.options.partitionBy?.length ? partitionFileName(planExport(file.path, file.options)) : undefined;
}

/**
 * Removes the partitions in a format that their folder's export no longer has: whoever reads the folder would take
 * them for rows too. An export to another place is the user's to remove.
 */
function retired({ dataset, target, stamp }: Exported, declared: ExportTarget[]): ExportTarget[] {
  const old = fileOf(target);
  if (!old) return [];
  const inUse = declared.flatMap(({ file }) => (file?.path === old.path && fileNameOf(file)) || []);
  const name = inUse.length > 0 && stamp !== '' && fileNameOf(old);
  if (!name || inUse.includes(name)) return [];
  return [{ dataset, identity: target, place: old.path, write: (scope) => removeFiles(old.path, old.options, scope) }];
}

export function exportTargets(outputs: Output[], exported: Exported[]): ExportTarget[] {
  const declared = outputs.flatMap(({ dataset, exports }) => exports.map((each) => ({ ...each, dataset })));
  return [...declared, ...exported.flatMap((each) => retired(each, declared))];
}
