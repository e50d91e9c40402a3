import type { LoadedJob } from '../job/resolve-job.js';
import type { CompareOptions } from '../stats/diff/model.js';
import { TidemarkError } from '../support/errors.js';
import { diffOutputs } from './diff-outputs.js';
import { assertNone } from './report.js';
import { inSandbox } from './run-job.js';
import type { InputData, JobToTest, OutputName, RunOptions, SandboxOptions, TestRun } from './sandbox/model.js';
import type { ScratchSandbox } from './sandbox/scratch-sandbox.js';

export interface IncrementalOptions extends SandboxOptions, Pick<RunOptions, 'params' | 'now' | 'slot'> {
  compare?: CompareOptions;
}

/** Runs the job after each delivery, and fails unless a rebuild then gives the same outputs. Gives the last of those runs. */
export async function assertIncremental<J extends JobToTest>(
  job: J,
  deliveries: Record<string, InputData>[],
  { project, env, settings, keep, compare, ...shared }: IncrementalOptions = {},
): Promise<TestRun<OutputName<J>>> {
  const [first, ...later] = deliveries;
  if (!first || later.length === 0) throw new TidemarkError('assertIncremental() needs at least two deliveries.');
  return inSandbox({ project, env, settings, keep }, async (sandbox) => {
    const loaded = await sandbox.load(job);
    let last = await sandbox.runLoaded(loaded, { ...shared, inputs: first });
    for (const inputs of later) last = await sandbox.runLoaded(loaded, { ...shared, inputs });
    assertNone(
      'The runs did not give what a rebuild does',
      await diffWithRebuild(sandbox, loaded, last, shared, compare),
    );
    return last;
  });
}

export async function diffWithRebuild(
  sandbox: ScratchSandbox,
  job: LoadedJob,
  last: TestRun,
  options: Pick<RunOptions, 'params' | 'slot'>,
  compare: CompareOptions = {},
): Promise<string[]> {
  if (job.manifest.incrementalVersion === undefined) {
    throw new TidemarkError(`Job "${job.manifest.name}" is not incremental, so it has no rebuild to compare with.`);
  }
  const rebuilt = await sandbox.runLoaded(job, { ...options, full: true });
  return diffOutputs(job, last.outputs, rebuilt.outputs, compare);
}
