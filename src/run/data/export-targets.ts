import type { Exported } from '../../datasets/model.js';
import { partitionFileName } from '../../formats/export/partition-path.js';
import { type ExportOptions, planExport } from '../../formats/export-options.js';
import type { Output } from '../../job/resolve-sources.js';

export interface ExportTarget {
  dataset: string;
  /** Stands for the path and the options, so that an export is written afresh when they change. */
  target: string;
  path: string;
  options: ExportOptions;
  /** Partitions in a format that their folder's export no longer has. They are to be removed. */
  isRetired?: boolean;
}

function fileNameOf({ path, options }: Pick<ExportTarget, 'path' | 'options'>): string | undefined {
  return options.partitionBy?.length ? partitionFileName(planExport(path, options)) : undefined;
}

/** Whoever reads the folder would take the old files for rows too. An export to another place is the user's to remove. */
function retired({ dataset, target, stamp }: Exported, declared: ExportTarget[]): ExportTarget[] {
  const [path, options] = JSON.parse(target);
  const inUse = declared.flatMap((each) => (each.path === path && fileNameOf(each)) || []);
  const name = inUse.length > 0 && stamp !== '' && fileNameOf({ path, options });
  return name && !inUse.includes(name) ? [{ dataset, target, path, options, isRetired: true }] : [];
}

export function exportTargets(outputs: Output[], exported: Exported[]): ExportTarget[] {
  const declared = outputs.flatMap(({ dataset, exports }) =>
    exports.map((each) => ({ ...each, dataset, target: JSON.stringify([each.path, each.options]) })),
  );
  return [...declared, ...exported.flatMap((each) => retired(each, declared))];
}
