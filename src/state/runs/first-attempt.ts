import type { Db } from '../store.js';
import type { Run } from './run.js';

/** When the first attempt at a run's slot began. */
export async function firstAttemptAt(db: Db, { runId, job, slot, queuedAt }: Run): Promise<number> {
  const first = await db
    .selectFrom('runs')
    .select('started_at')
    .where((eb) => eb.and({ job, slot, attempt: 1 }))
    .where('id', '<=', runId)
    .where('started_at', 'is not', null)
    .orderBy('id', 'desc')
    .limit(1)
    .executeTakeFirst();
  return first?.started_at ?? queuedAt;
}
