import type { DatasetVersion, JobData } from '../../datasets/model.js';
import type { Edit } from '../../datasets/recipe.js';
import type { Output } from '../../job/resolve-sources.js';
import { type InputPlan, isTracked } from './input-plan.js';

export interface Situation {
  full: boolean;
  incrementalVersion: number | undefined;
  data: JobData;
  edits: Edit[];
  plans: Pick<InputPlan, 'input' | 'rebuildReason'>[];
  outputs: { output: Output; latest: DatasetVersion | null }[];
}

export interface Rebuild {
  reason: string;
  /** Only an edit of the job calls for it, so a person may decide to keep the rows instead. */
  isAvoidable: boolean;
}

function unavoidable({ full, incrementalVersion, data, plans, outputs }: Situation): string | undefined {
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

/** Without a recipe, a dataset's last change still tells its mode. */
function unrecordedEdit({ outputs }: Situation): string | undefined {
  const edited = outputs.find(
    ({ output, latest }) => latest && ![output.mode, 'replace', 'compact', 'rollback'].includes(latest.change),
  );
  return edited && `the option mode of dataset "${edited.output.dataset}" changed`;
}

function outdatingEdit(situation: Situation): string | undefined {
  const { incrementalVersion, data, edits, plans } = situation;
  if (data.recipe === 'kept' || data.incrementalVersion === null) return undefined;
  // The history of a job that only ever had snapshots and queries cannot be read again.
  const tracked = data.consumed.some(({ stamp, fingerprint }) => stamp && fingerprint);
  const readTracked = data.recipe?.inputs.some(({ options }) => options.read !== 'snapshot') ?? tracked;
  if (!readTracked && !plans.some(({ input }) => isTracked(input))) return undefined;
  if (incrementalVersion === undefined) return 'the job is no longer incremental';
  return data.recipe ? edits.find(({ outdates }) => outdates)?.words : unrecordedEdit(situation);
}

/** Why a job that has run before must start again from all of its inputs, if it must. */
export function rebuildDue(situation: Situation): Rebuild | undefined {
  const forced = situation.incrementalVersion === undefined ? undefined : unavoidable(situation);
  const reason = forced ?? outdatingEdit(situation);
  return reason === undefined ? undefined : { reason, isAvoidable: !forced && !situation.full };
}
