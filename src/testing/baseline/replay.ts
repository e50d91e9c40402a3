import type { LoadedJob } from '../../job/resolve-job.js';
import { TidemarkError, UsageError } from '../../support/errors.js';
import type { TestRun } from '../sandbox/model.js';
import { ScratchSandbox } from '../sandbox/scratch-sandbox.js';
import { openTestProject } from '../sandbox/test-project.js';
import { type Baseline, inputFolder } from './baseline-files.js';

export type Conditions = Pick<Baseline, 'env' | 'now' | 'params' | 'inputs'>;

export function requireInputs({ manifest }: LoadedJob): void {
  if (manifest.kind === 'data' || manifest.inputs.length > 0) return;
  throw new UsageError(
    `"${manifest.name}" is a ${manifest.kind} job, so it has no inputs to freeze. Give it a fixture.`,
  );
}

/** Runs today's code in a sandbox, as a first run, on the inputs in a baseline's folder. */
export async function replay(
  root: string,
  name: string,
  folder: string,
  conditions: Conditions,
): Promise<{ job: LoadedJob; run: TestRun }> {
  const { env, now, params, inputs: frozen } = conditions;
  const tested = await openTestProject({ project: root, env });
  const job = await tested.load(name);
  requireInputs(job);
  const inputs = job.inputs.map((input) => {
    if (frozen.includes(input.name)) return [input.name, inputFolder(folder, input.name)];
    throw new TidemarkError(
      `The baseline has no input "${input.name}". Freeze the inputs anew: tidemark regress ${name} --update --refresh-inputs`,
    );
  });
  const options = { inputs: Object.fromEntries(inputs), now, params };
  return { job, run: await ScratchSandbox.use(tested, false, (sandbox) => sandbox.runLoaded(job, options)) };
}
