import { checkOptions } from '../frame/arguments.js';
import type { JobToTest, OutputName, RunOptions, Sandbox, SandboxOptions, TestRun } from './sandbox/model.js';
import { ScratchSandbox } from './sandbox/scratch-sandbox.js';
import { openTestProject } from './sandbox/test-project.js';

/** Gives the work a sandbox for several runs, and removes it afterwards, also when the work fails. */
export function withSandbox<T>(work: (sandbox: Sandbox) => Promise<T>, options: SandboxOptions = {}): Promise<T> {
  return inSandbox(options, work);
}

/** Runs a job once, with the real executor, in a sandbox of its own. Throws if the run fails. */
export function runJob<J extends JobToTest>(
  job: J,
  options: SandboxOptions & RunOptions = {},
): Promise<TestRun<OutputName<J>>> {
  const { project, env, settings, keep, ...run } = options;
  return inSandbox({ project, env, settings, keep }, (sandbox) => sandbox.run(job, run));
}

export async function inSandbox<T>(options: SandboxOptions, work: (sandbox: ScratchSandbox) => Promise<T>): Promise<T> {
  checkOptions('sandbox', options, ['project', 'env', 'settings', 'keep']);
  const { keep = false } = options;
  return ScratchSandbox.use(await openTestProject(options), keep, (sandbox) => {
    if (keep) console.error(`The sandbox is kept in ${sandbox.root}`);
    return work(sandbox);
  });
}
