import { built } from '../support/install.js';
import type { CommandJob } from './define-job.js';
import type { Project } from './project.js';
import { type LoadedJob, resolveJob } from './resolve-job.js';

// No job of a user's has a dot in its name.
const SUFFIX = '.canary';

export function jobBehind(name: string): string {
  return name.endsWith(SUFFIX) ? name.slice(0, -SUFFIX.length) : name;
}

/** A canary is a job of its own that runs `tidemark test`, so it cannot reach the real datasets. */
export function canaryOf({ definition, manifest }: LoadedJob, project: Project): LoadedJob | undefined {
  const { name, canary, timezone, labels } = definition;
  if (!canary) return undefined;
  const test: CommandJob = {
    name,
    description: `Sends the fixture "${canary.fixture}" through ${name}.`,
    schedule: canary.schedule,
    timezone,
    // The job's own limits suit its real work, and leave no room for the start of a test in a second process.
    timeout: '10m',
    labels,
    drift: false,
    command: [
      process.execPath,
      built('cli/main.js'),
      'test',
      name,
      `--fixture=${canary.fixture}`,
      `--project=${project.root}`,
    ],
  };
  const job = resolveJob(test, manifest.file, { ...project, jobs: {} });
  return { ...job, manifest: { ...job.manifest, name: name + SUFFIX, canaryOf: name } };
}
