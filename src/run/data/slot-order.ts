import type { DataFile, StagedVersion } from '../../datasets/model.js';
import { byPartition } from '../../datasets/partitions.js';
import { rulesOf } from '../../schedule/triggers.js';
import { plural } from '../../support/plural.js';
import type { RunRequest } from '../protocol.js';
import type { RunScope } from '../scope.js';
import { isTracked } from './input-plan.js';
import type { RunPlan } from './plan-run.js';
import type { Target } from './write-output.js';

/** Where a run stands among the slots that have written a dataset. */
export interface Turn {
  slot: number;
  /** It goes back to its slot, and so must leave the rows of newer ones alone. */
  goesBack: boolean;
  usesSlot: boolean;
  /** The transform looked at the dataset's earlier rows. */
  buildsOn: boolean;
  /** Its rows are those of its slot: the job looked at that, and was given no parameters or inputs of the run's own. */
  isOfSlot: boolean;
  /** It read an older version than the job has, so rows that are of no slot count as newer than its own. */
  isOutdated: boolean;
}

/** Whether a run is a retry, a backfill or a rerun. */
export function revisitsSlot({ trigger, attempt, slot, queuedAt }: RunRequest): boolean {
  const rules = rulesOf({ trigger });
  return attempt > 1 || (rules.slot === 'request' && (!rules.isLive || slot !== queuedAt));
}

/** A query or a source that picks its rows by the slot, with no cursor, uses nothing up: each slot has its own rows. */
function consumes({ input, selection }: RunPlan['inputs'][number]): boolean {
  return isTracked(input) && (input.cursor !== undefined || !selection.used?.has('slot'));
}

function goesBack({ data, fresh, inputs }: RunPlan, usesSlot: boolean, { request }: RunScope): boolean {
  const { trigger, slot } = request;
  // What an incremental job has consumed must be published, whatever the slot.
  if (fresh || inputs.some(consumes)) return false;
  // A run that ignores its slot is as good as any, and no other run may come for the new version.
  if (!usesSlot && inputs.some(({ selection }) => selection.dataset && selection.arrived)) return false;
  // A live slot is not behind a run by hand, though that has a later time for a slot.
  if (trigger === 'upstream') return usesSlot && slot < (data.upstreamSlot ?? slot);
  return revisitsSlot(request);
}

/** `used` is what the transform read of its context. */
export function turnOf({ output }: Target, plan: RunPlan, used: Set<string>, scope: RunScope): Turn {
  const { slot, params, inputs } = scope.request;
  const usesSlot =
    used.has('slot') ||
    plan.inputs.some(({ input, selection }) => selection.used?.has('slot') || /[:@$]slot\b/.test(input.query ?? ''));
  // A transform that starts from the dataset's rows has decided what becomes of the newer ones.
  const buildsOn = used.has(`previous.${output.name}`);
  const isOfSlot = usesSlot && Object.keys({ ...params, ...inputs }).length === 0;
  const isOutdated = plan.inputs.some(({ selection: { dataset } }) => dataset && dataset.version < dataset.seen);
  return {
    slot,
    goesBack: !buildsOn && (isOutdated || goesBack(plan, usesSlot, scope)),
    usesSlot,
    buildsOn,
    isOfSlot,
    isOutdated,
  };
}

/** The newer slot that has replaced the dataset, if the run must leave it so. */
export function newerSlot({ output, latest }: Target, { slot, goesBack }: Turn): number | undefined {
  return goesBack && output.mode === 'replace' && (latest?.slot ?? slot) > slot ? latest?.slot : undefined;
}

export function noteNewer(what: string, slot: number, { recorder }: RunScope): void {
  recorder.note(`${what} the rows of the newer slot ${new Date(slot).toISOString()}, in place of this run's.`);
}

/** Takes the partitions that a newer slot has overwritten out of a version. Their new files are left to be swept. */
export async function spareNewerPartitions(
  staged: StagedVersion,
  stored: DataFile[],
  { slot, goesBack, usesSlot, isOutdated }: Turn,
  scope: RunScope,
): Promise<StagedVersion> {
  const removed = new Set(staged.removed);
  const isLater = (file: DataFile): boolean =>
    usesSlot && typeof file.slot === 'number' ? file.slot > slot : isOutdated;
  const newer = stored.filter((file) => removed.has(file.path) && isLater(file));
  if (!goesBack || newer.length === 0) return staged;
  const all = [...stored, ...staged.added];
  const partitions = await byPartition(all, staged.partitionBy, staged.columns);
  const isNewer = new Set(newer);
  const spared = partitions.filter((files) => files.some((file) => isNewer.has(file)));
  const paths = new Set(spared.flat().map(({ path }) => path));
  const newest = newer.reduce((latest, file) => Math.max(latest, file.slot ?? slot), slot);
  const what = `In ${plural(spared.length, 'partition')}, dataset "${staged.dataset}" keeps`;
  if (newest > slot) noteNewer(what, newest, scope);
  else scope.recorder.note(`${what} the rows from newer inputs, in place of this run's.`);
  return {
    ...staged,
    added: staged.added.filter(({ path }) => !paths.has(path)),
    removed: staged.removed.filter((path) => !paths.has(path)),
  };
}

/** Marks a version with its slot. An upsert keeps no slot for each row, so an older one can only warn. */
export function withSlot(
  staged: StagedVersion,
  { output, latest }: Target,
  turn: Turn,
  scope: RunScope,
): StagedVersion {
  const { slot, goesBack, usesSlot, isOfSlot } = turn;
  const newest = staged.change === 'replace' ? slot : Math.max(slot, latest?.slot ?? slot);
  if (
    goesBack &&
    usesSlot &&
    newest > slot &&
    staged.change === 'upsert' &&
    !output.orderBy &&
    staged.removed.length > 0
  ) {
    scope.recorder.note(
      `This run replaces rows of dataset "${output.dataset}" that a newer slot may have written. To let the newer rows win, set orderBy.`,
    );
  }
  const ofFiles = output.mode === 'overwrite-partitions' && isOfSlot ? slot : null;
  return { ...staged, slot: newest, added: staged.added.map((file) => ({ ...file, slot: ofFiles })) };
}
