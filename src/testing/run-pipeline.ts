import { readsDataset } from '../job/inputs/table.js';
import { checkOverrides, type LoadedJob } from '../job/resolve-job.js';
import { TidemarkError } from '../support/errors.js';
import { inSandbox } from './run-job.js';
import type { JobToTest, RunOptions, SandboxOptions, TestRun } from './sandbox/model.js';

/**
 * Runs jobs in one sandbox, each after those whose datasets it reads or that its `after` names. Inputs, previous
 * outputs and parameters go to every job that has one of that name. Gives the runs by job.
 */
export function runPipeline(
  jobs: JobToTest[],
  options: SandboxOptions & RunOptions = {},
): Promise<Record<string, TestRun>> {
  const { project, env, settings, keep, inputs, previous, params, ...shared } = options;
  return inSandbox({ project, env, settings, keep }, async (sandbox) => {
    const loaded = inOrder(await Promise.all(jobs.map((job) => sandbox.load(job))));
    const written = loaded.flatMap((job) => job.outputs.map(({ dataset }) => dataset));
    const openInputs = (job: LoadedJob): { name: string }[] =>
      job.inputs.filter((input) => !readsDataset(input) || !written.includes(input.source));
    const paramsOf = (job: LoadedJob): { name: string }[] => Object.keys(job.manifest.params).map((name) => ({ name }));
    checkOverrides('input', inputs, loaded.flatMap(openInputs));
    checkOverrides(
      'output',
      previous,
      loaded.flatMap(({ outputs }) => outputs),
    );
    checkOverrides('parameter', params, loaded.flatMap(paramsOf));

    const runs: [string, TestRun][] = [];
    for (const job of loaded) {
      const own = {
        inputs: only(inputs, openInputs(job)),
        previous: only(previous, job.outputs),
        params: only(params, paramsOf(job)),
      };
      runs.push([job.manifest.name, await sandbox.runLoaded(job, { ...shared, ...own })]);
    }
    return Object.fromEntries(runs);
  });
}

function only<T>(given: Record<string, T> = {}, declared: { name: string }[]): Record<string, T> | undefined {
  const entries = Object.entries(given).filter(([key]) => declared.some(({ name }) => name === key));
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function follows(job: LoadedJob, other: LoadedJob): boolean {
  const reads = ({ dataset }: { dataset: string }): boolean =>
    job.inputs.some((input) => readsDataset(input) && input.source === dataset);
  return job.manifest.after.includes(other.manifest.name) || other.outputs.some(reads);
}

function inOrder(jobs: LoadedJob[]): LoadedJob[] {
  if (jobs.length === 0) return [];
  const first = jobs.find((job) => !jobs.some((other) => follows(job, other)));
  if (first) return [first, ...inOrder(jobs.filter((job) => job !== first))];
  const names = jobs.map(({ manifest }) => manifest.name).join(', ');
  throw new TidemarkError(`These jobs wait for each other: ${names}. Run them one by one with withSandbox().`);
}
