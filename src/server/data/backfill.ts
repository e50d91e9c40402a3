import { parseRange } from '../../schedule/parse-range.js';
import { type BackfillRequest, requestBackfill } from '../../scheduler/operations/backfill.js';
import { getRunnableJob } from '../../state/jobs/read-jobs.js';
import type { Store } from '../../state/store.js';

/** Takes the range as a person writes it: days or times, in the job's zone unless they carry an offset. */
export async function startBackfill(
  store: Store,
  job: string,
  { from, to, ...options }: Omit<BackfillRequest, 'from' | 'to'> & { from: string; to: string },
): ReturnType<typeof requestBackfill> {
  const { manifest } = await getRunnableJob(store.db, job);
  return requestBackfill(store, job, { ...options, ...parseRange(from, to, manifest) });
}
