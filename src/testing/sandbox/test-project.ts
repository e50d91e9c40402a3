import { loadJob } from '../../job/load.js';
import { openProject } from '../../job/open-project.js';
import type { Project } from '../../job/project.js';
import { type LoadedJob, resolveJob } from '../../job/resolve-job.js';
import { isRemote, resolveLocation } from '../../storage/location.js';
import { learnVariables } from '../../support/hiding/hide.js';
import { withTestSecrets } from '../../support/secret.js';
import type { JobToTest, SandboxOptions } from './model.js';

/** A project as tests see it. */
export interface TestProject {
  project: Project;
  load(job: JobToTest): Promise<LoadedJob>;
  /** The local path that the environment gives an input in place of production's: the only real data that a test reads unasked. */
  standIn(job: string, input: string): string | undefined;
}

export async function openTestProject({ project: root, env = 'test', settings }: SandboxOptions): Promise<TestProject> {
  // TIDEMARK_* variables describe a deployment, which a test must neither follow nor touch.
  const configured = await openProject({ root, env, variables: {} });
  const production = await openProject({ root, variables: {} });
  learnVariables(process.env);
  const project = { ...configured, settings: { ...configured.settings, ...settings } };
  return {
    project,
    load: async (job) =>
      typeof job === 'string'
        ? withTestSecrets(() => loadJob(project, job, { anyEnvironment: true }))
        : resolveJob(job, `job "${job?.name}"`, project),
    standIn: (job, input) => {
      const [path, real] = [project, production].map(({ jobs }) => jobs[job]?.inputs?.[input]);
      return path === undefined || path === real || isRemote(path) ? undefined : resolveLocation(project.root, path);
    },
  };
}
