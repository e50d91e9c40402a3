import type { Publication, StagedVersion } from '../../datasets/model.js';
import { atPlace } from '../../support/at-place.js';
import type { Outcome } from '../protocol.js';
import type { RunScope } from '../scope.js';
import { applyTransform } from './apply-transform.js';
import type { RunReading } from './emptied-partitions.js';
import { exportTargets } from './export-targets.js';
import { isTracked } from './input-plan.js';
import { offeringToKeep, planRun, type RunPlan } from './plan-run.js';
import { type ReadInput, readInput } from './read-input.js';
import { recipeOf } from './recipe-of.js';
import { refuseNoRows } from './refuse-unproduced.js';
import { newerSlot, type Turn, turnOf } from './slot-order.js';
import { knownText, textColumnsAfter } from './text-columns.js';
import { type Target, writeOutput } from './write-output.js';

function publicationOf(
  plan: Pick<RunPlan, 'data' | 'fresh' | 'inputs'>,
  versions: StagedVersion[],
  { job }: RunScope,
): Publication {
  const selections = plan.inputs.map(({ selection }) => selection);
  return {
    basedOn: plan.data.commit,
    incrementalVersion: job.manifest.incrementalVersion ?? null,
    rebuild: plan.fresh,
    versions,
    consumed: selections.flatMap(({ consumed }) => consumed),
    restamped: selections.flatMap(({ restamped }) => restamped),
    lineage: selections.map(({ lineage }) => lineage),
    exports: exportTargets(job.outputs, plan.data.exported).map(({ dataset, identity }) => ({
      dataset,
      target: identity,
    })),
  };
}

/** The outcome of a run that only exports. */
export async function unchangedData(scope: RunScope): Promise<Outcome> {
  const data = await scope.host.jobData();
  return { status: 'idle', publication: publicationOf({ data, fresh: false, inputs: [] }, [], scope) };
}

function nothingNew(plan: RunPlan, scope: RunScope): Outcome {
  // An edit is recorded with the first rows that it shapes. Only a job without a recipe takes today's at once.
  const recipe = plan.data.recipe === null || plan.data.recipe === 'kept' ? recipeOf(scope.job) : undefined;
  return { status: 'idle', publication: { ...publicationOf({ ...plan, fresh: false }, [], scope), recipe } };
}

async function readInputs(plan: RunPlan, scope: RunScope): Promise<Map<string, ReadInput>> {
  const read = new Map<string, ReadInput>();
  for (const { input, selection } of plan.inputs) {
    scope.signal.throwIfAborted();
    scope.recorder.details.lineage.push(selection.lineage);
    const text = knownText(plan, input.name);
    await atPlace(`input "${input.name}"`, async () => {
      const rows = await readInput(input, selection, text, scope);
      if (input.produced) refuseNoRows(input, selection, rows, scope);
      read.set(input.name, rows);
    });
  }
  return read;
}

/** The inputs that set off this run, if nothing happened to their files but a rename, a link or new rights. */
function falseAlarms({ inputs }: RunPlan, { request }: RunScope): RunPlan['inputs'] {
  const watched = inputs.filter(({ input }) => input.trigger && request.trigger === 'file');
  return watched.some(({ selection }) => selection.isOnlyRestamped) ? watched : [];
}

function noteEdits({ fresh, edits }: RunPlan, { job, recorder }: RunScope): void {
  if (fresh || edits.length === 0) return;
  recorder.note(
    `Since the last run, ${edits.map(({ words }) => words).join('; ')}. Earlier rows stay as they were read; ` +
      `"tidemark run ${job.manifest.name} --full" reads them again.`,
  );
}

/** Resolves, reads, transforms, validates and stages. Nothing is published until the host takes the outcome. */
export async function runDataJob(scope: RunScope): Promise<Outcome> {
  const { job, recorder } = scope;
  const plan = await recorder.stage('resolve', () => planRun(scope));
  const tracked = plan.inputs.filter(({ input }) => isTracked(input));
  // Beside tracked inputs a snapshot is a look-up table, unless the job is there only to check it.
  const waits = job.outputs.length > 0 ? tracked.length > 0 : tracked.length === plan.inputs.length;
  const awaited = waits ? tracked : falseAlarms(plan, scope);
  if (awaited.length > 0 && !awaited.some(({ selection }) => selection.arrived) && !plan.rebuild) {
    recorder.log.info(`Nothing new in ${awaited.map(({ input }) => input.source).join(', ')}.`);
    return nothingNew(plan, scope);
  }
  if (tracked.length > 0) noteEdits(plan, scope);

  const inputs = await recorder.stage('read', () => offeringToKeep(plan.rebuild, scope, () => readInputs(plan, scope)));
  const { results, used } = await recorder.stage('transform', () => applyTransform(inputs, plan.targets, scope));
  const turnFor = (target: Target): Turn => turnOf(target, plan, used, scope);
  const reading: RunReading = {
    data: plan.data,
    inputs: plan.inputs.map((each) => ({ ...each, ...(inputs.get(each.input.name) as ReadInput) })),
    isSelective: ['slot', 'now', 'params', 'previous'].some((name) => used.has(name)),
  };
  const versions: StagedVersion[] = [];
  for (const { target, frame } of results) {
    scope.signal.throwIfAborted();
    const write = (): Promise<StagedVersion | null> =>
      writeOutput(frame, target, { turn: turnFor(target), reading }, scope);
    const staged = await atPlace(`output "${target.output.name}"`, write);
    if (staged) versions.push(staged);
  }
  // Last of all, since the engine reads some formats in place, as late as it can.
  for (const { input, selection } of plan.inputs) await atPlace(`input "${input.name}"`, () => selection.verify?.());

  const publication = publicationOf(plan, versions, scope);
  publication.textColumns = textColumnsAfter(plan, versions, scope);
  // A new type is still to be checked against the datasets' if no row has come.
  if (versions.length > 0 || !plan.edits.some(({ retypes }) => retypes)) publication.recipe = recipeOf(job);
  // What it read has not reached every dataset, and is still new to the next run.
  if (plan.targets.some((target) => newerSlot(target, turnFor(target)) !== undefined)) publication.consumed = [];
  // A job that finds its own way through its inputs shows that nothing was new by adding nothing.
  const idle = job.manifest.incrementalVersion !== undefined && tracked.length === 0 && versions.length === 0;
  return { status: idle && job.outputs.length > 0 ? 'idle' : 'succeeded', publication };
}
