import { found } from '../support/errors.js';
import { checkExports } from './check-exports.js';
import { readsDataset } from './inputs/table.js';
import type { JobManifest, ProjectJobs } from './manifest.js';

type Upstream = Map<string, string[]>;

/** The jobs that write each dataset. */
function writersByDataset(jobs: JobManifest[]): Map<string, string[]> {
  const writers = new Map<string, string[]>();
  for (const job of jobs) {
    for (const { dataset } of job.outputs) writers.set(dataset, [...(writers.get(dataset) ?? []), job.name]);
  }
  return writers;
}

/** The jobs that start each job: those in its `after`, and the writers of the datasets that trigger it. */
export function upstreamByJob(jobs: JobManifest[]): Upstream {
  const writers = writersByDataset(jobs);
  return new Map(
    jobs.map((job) => {
      const datasets = job.inputs.filter((input) => readsDataset(input) && input.trigger);
      return [job.name, [...job.after, ...datasets.flatMap((input) => writers.get(input.source) ?? [])]];
    }),
  );
}

/** A path from a job back to itself, if there is one. */
function cycleThrough(start: string, upstream: Upstream): string[] | undefined {
  const paths = [[start]];
  const seen = new Set<string>();
  for (const path of paths) {
    for (const next of upstream.get(path.at(-1) ?? start) ?? []) {
      if (next === start) return [...path, start];
      if (!seen.has(next)) paths.push([...path, next]);
      seen.add(next);
    }
  }
  return undefined;
}

/** Moves to `broken` the jobs that are in a cycle, share an output or an export, or follow a job that does not exist. */
export function checkGraph({ jobs, broken }: ProjectJobs, root = '.'): ProjectJobs {
  const exports = checkExports(jobs, root);
  const names = new Set([...jobs, ...broken].map(({ name }) => name));
  const writers = writersByDataset(jobs);
  const upstream = upstreamByJob(jobs);
  for (const job of jobs) upstream.get(job.name)?.push(...exports.startersOf(job));

  const problemOf = (job: JobManifest): string | undefined => {
    const unknown = job.after.find((name) => !names.has(name));
    if (unknown) return `after: there is no job "${unknown}" ${found(names)}.`;
    for (const { dataset } of job.outputs) {
      const all = writers.get(dataset) ?? [];
      if (all.length > 1) return `dataset "${dataset}" is written by ${all.join(' and ')}. Give each output its own.`;
      if (job.inputs.some((input) => readsDataset(input) && input.source === dataset)) {
        return `dataset "${dataset}" is both an input and an output. Read it through ctx.previous.`;
      }
    }
    const clashes = exports.problemsOf(job);
    if (clashes.length > 0) return clashes.join(' ');
    const cycle = cycleThrough(job.name, upstream);
    return cycle && `these jobs would start each other for ever: ${cycle.reverse().join(' → ')}. Break the cycle.`;
  };

  const checked: ProjectJobs = { jobs: [], broken: [...broken] };
  for (const job of jobs) {
    const problem = problemOf(job);
    if (problem) checked.broken.push({ name: job.name, file: job.file, error: `${job.file}: ${problem}` });
    else checked.jobs.push(job);
  }
  return checked;
}
