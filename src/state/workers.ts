import type { Db } from './store.js';

export interface WorkerTables {
  workers: { name: string; seen_at: number };
}

export const WORKER_BEAT_MS = 5000;
const LIVE_FOR_MS = 4 * WORKER_BEAT_MS;

/** Records that a worker is alive, and forgets those that have gone quiet. */
export async function recordWorker(tx: Db, name: string, now: number): Promise<void> {
  await tx
    .deleteFrom('workers')
    .where((eb) => eb('name', '=', name).or('seen_at', '<=', now - LIVE_FOR_MS))
    .execute();
  await tx.insertInto('workers').values({ name, seen_at: now }).execute();
}

export async function removeWorker(tx: Db, name: string): Promise<void> {
  await tx.deleteFrom('workers').where('name', '=', name).execute();
}

export async function countLiveWorkers(db: Db, now: number): Promise<number> {
  const { live } = await db
    .selectFrom('workers')
    .select((eb) => eb.fn.countAll<number>().as('live'))
    .where('seen_at', '>', now - LIVE_FOR_MS)
    .executeTakeFirstOrThrow();
  return live;
}
