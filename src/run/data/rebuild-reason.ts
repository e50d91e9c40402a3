import type { DatasetVersion, JobData } from '../../datasets/model.js';
import type { Output } from '../../job/resolve-sources.js';
import { type InputPlan, isTracked } from './input-plan.js';

export interface Situation {
  full: boolean;
  incrementalVersion: number;
  data: JobData;
  plans: Pick<InputPlan, 'input' | 'rebuildReason'>[];
  outputs: { output: Output; latest: DatasetVersion | null }[];
}

/** Why an incremental job that has run before must start again from all of its inputs, if it must. */
export function rebuildReason({ full, incrementalVersion, data, plans, outputs }: Situation): string | undefined {
  if (full) return 'a full run was asked for';
  if (data.incrementalVersion === null) return 'the job became incremental';
  if (data.incrementalVersion !== incrementalVersion) {
    return `incremental.version changed from ${data.incrementalVersion} to ${incrementalVersion}`;
  }
  for (const { output, latest } of outputs) {
    if (!latest) return `dataset "${output.dataset}" is new`;
    if (String(latest.partitionBy) !== String(output.partitionBy))
      return `the partitions of "${output.dataset}" changed`;
  }
  // Otherwise an input under a new name would add every row once more.
  const names = new Set(plans.map(({ input }) => input.name));
  const orphan = data.consumed.find((entry) => entry.fingerprint && !names.has(entry.input));
  if (orphan) return `input "${orphan.input}" was renamed or removed`;
  return plans.find((plan) => isTracked(plan.input) && plan.rebuildReason)?.rebuildReason;
}
