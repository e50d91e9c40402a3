import type { ProjectJobs } from '../../job/manifest.js';
import { findJob } from '../../state/jobs/read-jobs.js';
import { renameJob } from '../../state/jobs/rename-job.js';
import type { Store } from '../../state/store.js';
import { TidemarkError, UsageError } from '../../support/errors.js';
import { adoptJob } from '../adopt-jobs.js';

/** Hands a job's history to its new name, once the project's files have only that name. Its canary goes with it. */
export async function followRename(
  store: Store,
  { jobs, broken }: ProjectJobs,
  from: string,
  to: string,
): Promise<void> {
  const error = broken.find(({ name }) => name === to)?.error;
  if (error) throw new TidemarkError(`Job "${to}" must load first. ${error}`);
  const renamed = jobs.filter(({ name, canaryOf }) => (canaryOf ?? name) === to);
  const hasOld = [...jobs, ...broken].some(({ name }) => name === from);
  if (hasOld || renamed.length === 0) {
    throw new UsageError(
      `The project ${hasOld ? `still has a job "${from}"` : `has no job "${to}"`}. First rename the job's file, and ` +
        'the name in it.',
    );
  }
  await store.transaction(async (tx) => {
    for (const loaded of renamed) {
      const oldName = from + loaded.name.slice(to.length);
      if (loaded.canaryOf && !(await findJob(tx, oldName))) continue;
      // A scheduler's own manifest stands: this process may be seeing another environment's.
      const manifest = (store.isServed() && (await findJob(tx, loaded.name))?.manifest) || loaded;
      await renameJob(tx, oldName, loaded.name);
      await adoptJob(tx, manifest, store.now());
    }
    for (const job of jobs.filter(({ after }) => after.includes(to))) {
      // Until a scheduler has loaded the new files, it would drop the slots that now wait under the new name.
      const isCurrent = store.isServed() && !(await findJob(tx, job.name))?.manifest?.after.includes(from);
      if (!isCurrent) await adoptJob(tx, job, store.now());
    }
  });
}
