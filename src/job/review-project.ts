import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { parsePattern } from '../datasets/pattern.js';
import { isRemote } from '../storage/location.js';
import { inputKind, readsDataset, readsFiles } from './inputs/table.js';
import type { JobManifest, ProjectJobs } from './manifest.js';
import { secretsInPaths } from './manifest-secrets.js';
import type { Project } from './project.js';

function reviewJob(job: JobManifest, written: Set<string> | undefined, root: string): string[] {
  const warnings = secretsInPaths(job);
  for (const input of job.inputs) {
    const { name, source } = input;
    if (readsDataset(input) && written && !written.has(source))
      warnings.push(`input "${name}": no job writes "${source}".`);
    const path = readsFiles(input) ? parsePattern(source).base : inputKind(input).source === 'file' && source;
    if (path && !input.produced && !isRemote(path) && !existsSync(resolve(root, path)))
      warnings.push(`input "${name}": ${path} does not exist.`);
  }
  if (job.unreadOperators) {
    warnings.push(
      `command: no shell reads a list, so the program gets ${job.unreadOperators.map((each) => `"${each}"`).join(' and ')} as text. ` +
        'To have a shell act on it, write the command as one string.',
    );
  }
  const startsByItself = job.schedule || job.after.length > 0 || job.inputs.some((input) => input.trigger);
  for (const [name, spec] of Object.entries(job.params)) {
    if ((startsByItself || job.atStart) && spec.default === undefined)
      warnings.push(`parameter "${name}" has no value for automatic runs.`);
  }
  if ((startsByItself || job.runsElsewhere) && !job.schedule && job.maxAgeMs === undefined) {
    warnings.push('it has neither a schedule nor a maxAge, so no alert will tell if it stops running.');
  }
  return warnings.map((warning) => `${job.file}: ${warning}`);
}

/** What loads, but is probably not what was meant. */
export function reviewProject(project: Project, jobNames: string[], { jobs, broken }: ProjectJobs): string[] {
  // A broken job may be the writer.
  const written =
    broken.length > 0 ? undefined : new Set(jobs.flatMap((job) => job.outputs.map(({ dataset }) => dataset)));
  const strangers = Object.keys(project.jobs).filter((name) => !jobNames.includes(name));
  return [
    ...strangers.map((name) => `the config file has settings for "${name}", which is no job.`),
    ...jobs.flatMap((job) => reviewJob(job, written, project.root)),
  ];
}
