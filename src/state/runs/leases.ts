import type { Db } from '../store.js';

export const LEASE_MS = 15_000;

export interface Lease {
  job: string;
  runId: number;
  holder: string;
}

export function listLeases(db: Db): Promise<(Lease & { expiresAt: number })[]> {
  return db.selectFrom('leases').select(['job', 'run_id as runId', 'holder', 'expires_at as expiresAt']).execute();
}

/** False if the job has a lease already. */
export async function takeLease(tx: Db, { job, runId, holder }: Lease, now: number): Promise<boolean> {
  const taken = await tx
    .insertInto('leases')
    .values({ job, run_id: runId, holder, expires_at: now + LEASE_MS })
    .onConflict((conflict) => conflict.doNothing())
    .returning('job')
    .executeTakeFirst();
  return taken !== undefined;
}

// A run is claimed once only (a retry is a new run), so its id is all that it takes to tell its lease.

/** False if the lease was lost. */
export async function renewLease(tx: Db, runId: number, now: number): Promise<boolean> {
  const { numUpdatedRows } = await tx
    .updateTable('leases')
    .set({ expires_at: now + LEASE_MS })
    .where('run_id', '=', runId)
    .executeTakeFirst();
  return numUpdatedRows > 0n;
}

/** False if the lease was lost. */
export async function dropLease(tx: Db, runId: number): Promise<boolean> {
  const { numDeletedRows } = await tx.deleteFrom('leases').where('run_id', '=', runId).executeTakeFirst();
  return numDeletedRows > 0n;
}

/** What the holder of a run's lease should know. */
export async function leaseStanding(db: Db, runId: number): Promise<'held' | 'cancelling' | 'lost'> {
  const row = await db
    .selectFrom('leases')
    .innerJoin('runs', 'runs.id', 'leases.run_id')
    .select('cancelling')
    .where('runs.id', '=', runId)
    .executeTakeFirst();
  if (!row) return 'lost';
  return row.cancelling ? 'cancelling' : 'held';
}
