import type { JobData } from '../../datasets/model.js';
import { WEEK } from '../../support/duration.js';
import { LEASE_MS, type Lease } from '../runs/leases.js';
import type { Db } from '../store.js';
import { pendingExports } from './exports.js';

// A late writer is a run that lost its lease with exports to write. Its process may be frozen, and on waking put old rows
// over newer ones. No lease can stop that, and it may never report it, so its job's exports are checked again and again.

const WATCH_MS = WEEK;

/** Call this before the run's job is given to another run. */
export async function noteLateWriter(tx: Db, { job, runId }: Lease, commit: number, now: number): Promise<void> {
  const watch = { run_id: runId, commit_no: commit, lost_at: now, check_at: now + LEASE_MS, has_ended: 0 };
  const rows = (await pendingExports(tx, job)).map((each) => ({ ...each, ...watch }));
  if (rows.length > 0) await tx.insertInto('late_writers').values(rows).execute();
}

/** The run's process is known to have ended, so one more writing of the exports settles the matter. */
export async function endLateWriter(tx: Db, runId: number): Promise<void> {
  await tx.updateTable('late_writers').set({ has_ended: 1, check_at: 0 }).where('run_id', '=', runId).execute();
}

function lateWriters(db: Db) {
  return db.selectFrom('late_writers').innerJoin('datasets', 'datasets.name', 'late_writers.dataset');
}

/** The exports that a late writer has older rows for than the job has now. */
export function contestedExports(db: Db, job: string): Promise<JobData['contested']> {
  return lateWriters(db)
    .select(['dataset', 'target'])
    .where('datasets.job', '=', job)
    .where((eb) =>
      eb.exists(
        eb
          .selectFrom('dataset_versions as newer')
          .select('newer.version')
          .where('newer.job', '=', job)
          .whereRef('newer.commit_no', '>', 'late_writers.commit_no'),
      ),
    )
    .execute();
}

export interface LateWriter {
  job: string;
  runId: number;
  lostAt: number;
  hasEnded: number;
}

/** Leaves out jobs that are running: such a run would record its exports as written, whatever the check had found. */
export function lateWritersDue(db: Db, now: number): Promise<LateWriter[]> {
  return lateWriters(db)
    .leftJoin('leases', 'leases.job', 'datasets.job')
    .select(['datasets.job', 'late_writers.run_id as runId', 'lost_at as lostAt', 'has_ended as hasEnded'])
    .distinct()
    .where('check_at', '<=', now)
    .where('leases.job', 'is', null)
    .execute();
}

/** Takes one check as made, and tells whether the job needs an export run for it. */
export async function checkLateWriter(tx: Db, writer: LateWriter, now: number): Promise<boolean> {
  const { job, runId, lostAt, hasEnded } = writer;
  const isNeeded = hasEnded === 1 || (await contestedExports(tx, job)).length > 0;
  if (hasEnded || now - lostAt >= WATCH_MS) {
    await tx.deleteFrom('late_writers').where('run_id', '=', runId).execute();
    if (isNeeded) await tx.updateTable('exports').set({ version: 0 }).where('job', '=', job).execute();
  } else {
    // The pauses double, so old rows never stay for longer than their writer was gone.
    const next = Math.min(now + Math.max(LEASE_MS, now - lostAt), lostAt + WATCH_MS);
    await tx.updateTable('late_writers').set({ check_at: next }).where('run_id', '=', runId).execute();
  }
  return isNeeded;
}
