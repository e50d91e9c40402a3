import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { listJobFiles } from '../job/job-files.js';
import { loadJob } from '../job/load.js';
import type { Project } from '../job/project.js';
import type { LoadedJob } from '../job/resolve-job.js';
import { messageOf } from '../support/errors.js';

/** The jobs of every environment, and why the other files do not load. A project may hold only schemas or settings. */
export async function loadAllJobs(project: Project): Promise<{ jobs: LoadedJob[]; errors: string[] }> {
  const files = existsSync(join(project.root, 'jobs')) ? listJobFiles(project) : [];
  const jobs: LoadedJob[] = [];
  const errors: string[] = [];
  for (const name of new Set(files.map((file) => file.name))) {
    try {
      jobs.push(await loadJob(project, name, { anyEnvironment: true }));
    } catch (error) {
      errors.push(messageOf(error));
    }
  }
  return { jobs, errors };
}
