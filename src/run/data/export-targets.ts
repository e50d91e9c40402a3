import type { Output } from '../../job/resolve-sources.js';

export type ExportTarget = Output['exports'][number] & { dataset: string; target: string };

/** An export is known by its options too, so that it is written afresh when they change. */
export function exportTargets({ dataset, exports }: Output): ExportTarget[] {
  return exports.map((each) => ({ ...each, dataset, target: JSON.stringify([each.path, each.options]) }));
}
