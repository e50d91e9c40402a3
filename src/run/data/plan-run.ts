import type { JobData } from '../../datasets/model.js';
import { type Edit, editsSince } from '../../datasets/recipe.js';
import { atPlace } from '../../support/at-place.js';
import { TidemarkError } from '../../support/errors.js';
import type { RunScope } from '../scope.js';
import type { InputPlan, Selection } from './input-plan.js';
import { planInputs } from './plan-inputs.js';
import { type Rebuild, rebuildDue } from './rebuild-reason.js';
import { recipeOf } from './recipe-of.js';
import { refuseHistoryLoss, refuseTakeover, refuseUntrackedLoss } from './refuse-loss.js';
import { knownText } from './text-columns.js';
import type { Target } from './write-output.js';

export interface RunPlan {
  data: JobData;
  /** The outputs are replaced, and all that was consumed is forgotten. */
  fresh: boolean;
  rebuild?: Rebuild;
  edits: Edit[];
  inputs: (InputPlan & { selection: Selection })[];
  targets: Target[];
}

/** Does work that a rebuild may be unable to do, and tells the way round it if there is one. */
export async function offeringToKeep<T>(rebuild: Rebuild | undefined, { job }: RunScope, work: () => Promise<T>) {
  try {
    return await work();
  } catch (error) {
    if (rebuild?.isAvoidable && error instanceof TidemarkError)
      error.message += `\nTo keep the rows as they are, and apply the edit from now on: tidemark keep-rows ${job.manifest.name}`;
    throw error;
  }
}

async function selectInputs(
  plans: InputPlan[],
  run: Omit<RunPlan, 'inputs'>,
  { recorder }: RunScope,
): Promise<RunPlan['inputs']> {
  const inputs: RunPlan['inputs'] = [];
  for (const plan of plans) {
    const selection = await atPlace(`input "${plan.input.name}"`, () =>
      plan.select(run.fresh, knownText(run, plan.input.name)),
    );
    if (selection.arrived) recorder.arrived.push(plan.input.name);
    inputs.push({ ...plan, selection });
  }
  return inputs;
}

/** Decides whether a run goes on from its datasets or starts again, and what it reads. It opens no file. */
export async function planRun(scope: RunScope): Promise<RunPlan> {
  const { job, request, recorder, host } = scope;
  const { name, incrementalVersion } = job.manifest;
  const data = await host.jobData();
  const outputs = await Promise.all(
    job.outputs.map(async (output) => ({ output, latest: await host.version(output.dataset) })),
  );
  const versions = outputs.flatMap(({ latest }) => latest ?? []);
  for (const version of versions.filter((each) => each.job !== name)) {
    const former = await host.jobData(version.job);
    await refuseTakeover(version, former, data, scope);
    // Its exports come with the dataset, so that files in a format which this job does not write are removed.
    data.exported.push(...former.exported.filter(({ dataset }) => dataset === version.dataset));
  }
  const plans = await planInputs(data, scope);

  const edits = editsSince(data.recipe, recipeOf(job));
  const isFirst = versions.length === 0 && data.consumed.every((entry) => !entry.fingerprint);
  const rebuild = isFirst
    ? undefined
    : rebuildDue({ full: request.full, incrementalVersion, data, edits, plans, outputs });
  const fresh = request.full || rebuild !== undefined || (isFirst && incrementalVersion !== undefined);
  const mayBreak = request.full || (data.incrementalVersion ?? undefined) !== incrementalVersion;
  const retyped = edits.some(({ retypes }) => retypes);
  const targets = outputs.map((each) => ({ ...each, fresh, mayBreak, retyped }));

  const run = { data, fresh, rebuild, edits, targets };
  const inputs = await offeringToKeep(rebuild, scope, async () => {
    if (rebuild) {
      recorder.details.rebuild = rebuild.reason;
      recorder.log.info(`Rebuilding, because ${rebuild.reason}.`);
      refuseHistoryLoss(targets, scope);
      await refuseUntrackedLoss(versions, data, scope);
    }
    return selectInputs(plans, run, scope);
  });
  return { ...run, inputs };
}
