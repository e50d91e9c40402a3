import { existsSync } from 'node:fs';
import { listJobFiles } from '../job/job-files.js';
import type { Project } from '../job/project.js';
import { recoverRuns } from '../scheduler/recover-runs.js';
import { openStore, type Store } from '../state/store.js';
import { systemClock } from '../support/clock.js';

/** Opens the state for one command, having first ended the runs of any process that is known to have died. */
export async function withState<T>(project: Project, use: (store: Store) => Promise<T>): Promise<T> {
  // Throws for a folder that is no project, rather than leave a state in it.
  if (!existsSync(project.stateDir)) listJobFiles(project);
  const store = await openStore(project, systemClock);
  try {
    await recoverRuns(store, () => false);
    return await use(store);
  } finally {
    await store.close();
  }
}
