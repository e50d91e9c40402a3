import type { Project } from '../job/project.js';
import { runQueued } from '../scheduler/foreground.js';
import { queueExport } from '../scheduler/release-run.js';
import { isHealthy } from '../state/runs/run.js';
import type { Store } from '../state/store.js';
import { TidemarkError } from '../support/errors.js';
import { foregroundOf } from './foreground-run.js';
import { describeRun } from './run-output.js';
import { withPool } from './with-pool.js';

/** Writes a job's pending exports in a run of their own, so that no other run writes them at the same time. */
export async function exportNow(project: Project, store: Store, job: string): Promise<void> {
  const queued = await store.transaction((tx) => queueExport(tx, job, store.now()));
  const done = await withPool(project, async (pool) => {
    const { services, supervision } = foregroundOf(project, store, pool);
    return queued && runQueued(services, queued.runId, supervision);
  });
  if (!done) console.error(`The exports are queued, and follow the run of ${job} that is under way or due next.`);
  else if (!isHealthy(done.run.status)) throw new TidemarkError(describeRun(done.run));
}
