import type { EndStatus } from '../runs/run.js';
import type { Db } from '../store.js';
import { updateJob } from './update-job.js';

export async function countRuns(tx: Db, job: string, status: EndStatus, count = 1): Promise<void> {
  const row = await tx.selectFrom('jobs').select('run_counts').where('name', '=', job).executeTakeFirstOrThrow();
  const counts = JSON.parse(row.run_counts);
  await updateJob(tx, job, { run_counts: JSON.stringify({ ...counts, [status]: (counts[status] ?? 0) + count }) });
}
