import { rulesOf } from '../../schedule/triggers.js';
import { listJobs } from '../../state/jobs/read-jobs.js';
import { queueUnread } from '../../state/jobs/unread-versions.js';
import { updateJob } from '../../state/jobs/update-job.js';
import { unfinishedRuns } from '../../state/runs/unfinished-runs.js';
import type { Db } from '../../state/store.js';

/**
 * Lets the files and versions that came while a check had failed set off the jobs after it. The run that passes may
 * start none of them, as when it is idle because the bad file is gone.
 */
export async function releaseFollowers(tx: Db, check: string, now: number): Promise<void> {
  for (const { name, manifest, pausedAt } of await listJobs(tx)) {
    if (!manifest?.after.includes(check) || pausedAt !== null) continue;
    await updateJob(tx, name, { offered_files: null });
    const runs = await unfinishedRuns(tx, name);
    if (runs.some((run) => run.status === 'queued' && rulesOf(run).isAutomatic)) continue;
    await queueUnread(tx, name, manifest, now);
  }
}
