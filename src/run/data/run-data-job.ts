import type { JobData, Publication, StagedVersion } from '../../datasets/model.js';
import type { DataJob } from '../../job/define-job.js';
import { atPlace } from '../../support/at-place.js';
import { PermanentError } from '../../support/errors.js';
import type { Outcome } from '../protocol.js';
import type { RunScope } from '../scope.js';
import { applyTransform } from './apply-transform.js';
import { exportTargets } from './export-targets.js';
import { type InputPlan, isTracked, type Selection } from './input-plan.js';
import { planInputs } from './plan-inputs.js';
import { type ReadInput, readInput } from './read-input.js';
import { rebuildReason } from './rebuild-reason.js';
import { refuseOrphanedLoss } from './refuse-loss.js';
import { type Target, writeOutput } from './write-output.js';

interface RunPlan {
  data: JobData;
  /** The outputs are replaced, and all that was consumed is forgotten. */
  fresh: boolean;
  inputs: (InputPlan & { selection: Selection })[];
  targets: Target[];
}

async function planTargets({ job, host, request }: RunScope): Promise<Pick<Target, 'output' | 'latest'>[]> {
  const outputs = await Promise.all(
    job.outputs.map(async (output) => ({ output, latest: await host.version(output.dataset) })),
  );
  const foreign = outputs.find(({ latest }) => latest && latest.job !== job.manifest.name)?.latest;
  if (!foreign || request.full) return outputs;
  throw new PermanentError(
    `dataset "${foreign.dataset}" was written by job "${foreign.job}". To replace it with this job's output, run ` +
      `"tidemark run ${job.manifest.name} --full".`,
  );
}

async function planRun(scope: RunScope): Promise<RunPlan> {
  const { job, request, recorder } = scope;
  const { incrementalVersion } = job.manifest;
  const data = await scope.host.jobData();
  const outputs = await planTargets(scope);
  const plans = await planInputs(data, scope);

  let fresh = request.full;
  if (incrementalVersion !== undefined) {
    const first = outputs.every(({ latest }) => !latest) && data.consumed.every((entry) => !entry.fingerprint);
    const reason = first ? undefined : rebuildReason({ full: request.full, incrementalVersion, data, plans, outputs });
    if (reason) {
      recorder.details.rebuild = reason;
      recorder.log.info(`Rebuilding, because ${reason}.`);
      await refuseOrphanedLoss(data, scope);
    }
    fresh = first || reason !== undefined;
  }

  const inputs: RunPlan['inputs'] = [];
  for (const plan of plans) {
    const selection = await atPlace(`input "${plan.input.name}"`, () => plan.select(fresh));
    if (selection.arrived) recorder.arrived.push(plan.input.name);
    inputs.push({ ...plan, selection });
  }
  const mayBreak = request.full || (data.incrementalVersion ?? undefined) !== incrementalVersion;
  return { data, fresh, inputs, targets: outputs.map((each) => ({ ...each, fresh, mayBreak })) };
}

function publicationOf(plan: Omit<RunPlan, 'targets'>, versions: StagedVersion[], { job }: RunScope): Publication {
  const selections = plan.inputs.map(({ selection }) => selection);
  return {
    basedOn: plan.data.commit,
    incrementalVersion: job.manifest.incrementalVersion ?? null,
    rebuild: plan.fresh,
    versions,
    consumed: selections.flatMap(({ consumed }) => consumed),
    restamped: selections.flatMap(({ restamped }) => restamped),
    lineage: selections.map(({ lineage }) => lineage),
    exports: job.outputs.flatMap(exportTargets).map(({ dataset, target }) => ({ dataset, target })),
  };
}

/** The outcome of a run that only exports. */
export async function unchangedData(scope: RunScope): Promise<Outcome> {
  const data = await scope.host.jobData();
  return { status: 'idle', publication: publicationOf({ data, fresh: false, inputs: [] }, [], scope) };
}

async function readInputs({ inputs }: RunPlan, scope: RunScope): Promise<Map<string, ReadInput>> {
  const read = new Map<string, ReadInput>();
  for (const { input, selection } of inputs) {
    scope.signal.throwIfAborted();
    scope.recorder.details.lineage.push(selection.lineage);
    read.set(input.name, await atPlace(`input "${input.name}"`, () => readInput(input, selection, scope)));
  }
  return read;
}

/** The inputs that set off this run, if nothing happened to their files but a rename, a link or new rights. */
function falseAlarms({ inputs }: RunPlan, { request }: RunScope): RunPlan['inputs'] {
  const watched = inputs.filter(({ input }) => input.trigger && request.trigger === 'file');
  return watched.some(({ selection }) => selection.isOnlyRestamped) ? watched : [];
}

/** Resolves, reads, transforms, validates and stages. Nothing is published until the host takes the outcome. */
export async function runDataJob(scope: RunScope): Promise<Outcome> {
  const { job, recorder } = scope;
  const plan = await recorder.stage('resolve', () => planRun(scope));
  const tracked = plan.inputs.filter(({ input }) => isTracked(input));
  const awaited = tracked.length > 0 ? tracked : falseAlarms(plan, scope);
  if (awaited.length > 0 && !awaited.some(({ selection }) => selection.arrived) && !recorder.details.rebuild) {
    recorder.log.info(`Nothing new in ${awaited.map(({ input }) => input.source).join(', ')}.`);
    return { status: 'idle', publication: publicationOf({ ...plan, fresh: false }, [], scope) };
  }

  const inputs = await recorder.stage('read', () => readInputs(plan, scope));
  const results = await recorder.stage('transform', () =>
    applyTransform(job.definition as DataJob, inputs, plan.targets, scope),
  );
  const versions: StagedVersion[] = [];
  for (const { target, frame } of results) {
    scope.signal.throwIfAborted();
    const staged = await atPlace(`output "${target.output.name}"`, () => writeOutput(frame, target, scope));
    if (staged) versions.push(staged);
  }
  // Last of all, since the engine reads some formats in place, as late as it can.
  for (const { input, selection } of plan.inputs) await atPlace(`input "${input.name}"`, () => selection.verify?.());

  // A job that finds its own way through its inputs shows that nothing was new by adding nothing.
  const idle = job.manifest.incrementalVersion !== undefined && tracked.length === 0 && versions.length === 0;
  return { status: idle ? 'idle' : 'succeeded', publication: publicationOf(plan, versions, scope) };
}
