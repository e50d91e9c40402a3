import { findCommit } from '../../state/datasets/job-data.js';
import { recordRecipe } from '../../state/datasets/recipes.js';
import { getJob } from '../../state/jobs/read-jobs.js';
import { updateJob } from '../../state/jobs/update-job.js';
import { listLeases } from '../../state/runs/leases.js';
import type { Store } from '../../state/store.js';
import { TidemarkError, UsageError } from '../../support/errors.js';

/** Makes a job's next run take its datasets for what its definition gives, however that has been edited. */
export function keepRows(store: Store, job: string): Promise<void> {
  return store.transaction(async (tx) => {
    await getJob(tx, job);
    const { commit } = await findCommit(tx, job);
    if (commit === 0) throw new UsageError(`Job "${job}" has published no rows.`);
    if ((await listLeases(tx)).some((lease) => lease.job === job))
      throw new TidemarkError(`Job "${job}" is running. Try again when it has ended, or pause it first.`);
    await recordRecipe(tx, job, commit, 'kept');
    // Files that set off a refused run are waiting again.
    await updateJob(tx, job, { offered_files: null });
  });
}
