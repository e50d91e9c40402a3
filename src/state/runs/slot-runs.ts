import { EXPORT_TRIGGERS, LIVE_TRIGGERS } from '../../schedule/triggers.js';
import type { Db } from '../store.js';
import type { Run } from './run.js';

/** The run or record that tells how a job stood at a slot: the last attempt at its latest slot up to that one. */
export function runAsOf(db: Db, job: string, slot: number): Promise<Pick<Run, 'slot' | 'status'> | undefined> {
  return (
    db
      .selectFrom('runs')
      .select(['slot', 'status'])
      .where('job', '=', job)
      .where('slot', '<=', slot)
      .where('trigger', 'in', LIVE_TRIGGERS)
      .where('unready', '=', 0)
      // A request that was withdrawn before it started left no work undone.
      .where((eb) => eb.not(eb.and({ trigger: 'manual', status: 'cancelled' }).and('started_at', 'is', null)))
      .orderBy('slot', 'desc')
      .orderBy((eb) => eb('status', 'in', ['queued', 'running']), 'desc')
      .orderBy((eb) => eb('status', '=', 'skipped'))
      .orderBy('ended_at', 'desc')
      .orderBy('id', 'desc')
      .limit(1)
      .executeTakeFirst()
  );
}

/** The job's last run that was carried out to an end, good or bad, at the latest slot that has one. */
export function lastOutcome(db: Db, job: string): Promise<Pick<Run, 'runId' | 'status'> | undefined> {
  return db
    .selectFrom('runs')
    .select(['id as runId', 'status'])
    .where('job', '=', job)
    .where('trigger', 'in', LIVE_TRIGGERS)
    .where('status', 'not in', ['queued', 'running', 'cancelled', 'skipped'])
    .orderBy('slot', 'desc')
    .orderBy('id', 'desc')
    .limit(1)
    .executeTakeFirst();
}

/** The slots that these jobs have queued or running runs for, backfills aside. */
export async function openSlots(db: Db, jobs: string[]): Promise<Pick<Run, 'job' | 'slot'>[]> {
  if (jobs.length === 0) return [];
  return db
    .selectFrom('runs')
    .select(['job', 'slot'])
    .where('job', 'in', jobs)
    .where('status', 'in', ['queued', 'running'])
    .where('trigger', 'in', LIVE_TRIGGERS)
    .execute();
}

/** Those of these jobs that have committed, and are still at their exports. */
export async function exportingJobs(db: Db, jobs: string[]): Promise<string[]> {
  if (jobs.length === 0) return [];
  const runs = db.selectFrom('runs').select('runs.job').where('runs.job', 'in', jobs);
  const rows = await runs
    .where('trigger', 'in', EXPORT_TRIGGERS)
    .where('status', 'in', ['queued', 'running'])
    .unionAll(runs.innerJoin('leases', 'run_id', 'id').where('status', '!=', 'running'))
    .execute();
  return rows.map(({ job }) => job);
}
