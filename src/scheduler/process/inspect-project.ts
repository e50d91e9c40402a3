import { listJobFiles } from '../../job/job-files.js';
import type { ProjectJobs } from '../../job/manifest.js';
import type { Project } from '../../job/project.js';
import { systemClock } from '../../support/clock.js';
import { messageOf } from '../../support/errors.js';
import { hide } from '../../support/hiding/hide.js';
import { LOAD_LIMIT_MS, limitLoading } from './limit-loading.js';
import { RunProcess } from './run-process.js';

/** Loads every job file in a child. A file that throws, exits or hangs is reported as broken, and the others load. */
export async function inspectProject(project: Project, loadLimitMs = LOAD_LIMIT_MS): Promise<ProjectJobs> {
  const files = listJobFiles(project);
  let child = new RunProcess(project, systemClock);

  const inspect = async (name: string, file: string, isRepeat = false): Promise<ProjectJobs> => {
    try {
      await child.started;
      return await limitLoading(child.rpc.call('inspect', name), loadLimitMs);
    } catch (error) {
      // What ended the process may be a signal from outside, or a timer that an earlier file left behind.
      const mayBeInnocent = !isRepeat && !child.isAlive;
      await child.destroy();
      child = new RunProcess(project, systemClock);
      if (mayBeInnocent) return inspect(name, file, true);
      return { jobs: [], broken: [{ name, file, error: `${file}: ${hide(messageOf(error))}` }] };
    }
  };

  try {
    const found: ProjectJobs[] = [];
    for (const { name, file } of files) found.push(await inspect(name, file));
    return { jobs: found.flatMap(({ jobs }) => jobs), broken: found.flatMap(({ broken }) => broken) };
  } finally {
    await child.destroy();
  }
}
