import type { Db } from '../store.js';
import { updateJob } from './update-job.js';

/** Call it when a run of the job has started or ended. Only a job that runs elsewhere has several at once. */
export async function markRunning(tx: Db, job: string): Promise<void> {
  const oldest = await tx
    .selectFrom('runs')
    .select(['id', 'started_at'])
    .where('job', '=', job)
    .where('status', '=', 'running')
    .orderBy('id')
    .limit(1)
    .executeTakeFirst();
  await updateJob(tx, job, { running_since: oldest?.started_at ?? null, running_run_id: oldest?.id ?? null });
}
