import { rulesOf } from '../../schedule/triggers.js';
import { updateJob } from '../../state/jobs/update-job.js';
import { queueRun } from '../../state/runs/queue-runs.js';
import { unfinishedRuns } from '../../state/runs/unfinished-runs.js';
import type { Db, Store } from '../../state/store.js';

/** Whether a run of the job is under way or ready to start. */
export async function isAboutToRead(db: Db, job: string, now: number): Promise<boolean> {
  return (await unfinishedRuns(db, job)).some((run) => rulesOf(run).doesWork && run.readyAt <= now);
}

/**
 * Queues a run for a set of waiting files, known by its hash, and tells whether it did. Each set gets one run: a file
 * that fails it is left to retries and slots until some file comes, goes or changes.
 */
export async function offerFiles(store: Store, job: string, hash: string): Promise<boolean> {
  const isWanted = async (db: Db): Promise<boolean> => {
    const row = await db
      .selectFrom('jobs')
      .select('offered_files')
      .where('name', '=', job)
      .where('paused_at', 'is', null)
      .where('load_error', 'is', null)
      .where('removed', '=', 0)
      .executeTakeFirst();
    return row !== undefined && row.offered_files !== hash && !(await isAboutToRead(db, job, store.now()));
  };
  if (!(await isWanted(store.db))) return false;
  return store.transaction(async (tx) => {
    if (!(await isWanted(tx))) return false;
    await updateJob(tx, job, { offered_files: hash });
    await queueRun(tx, { job, trigger: 'file', slot: store.now() }, store.now());
    return true;
  });
}
