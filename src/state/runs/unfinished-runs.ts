import { LOW_TRIGGERS } from '../../schedule/triggers.js';
import type { Db } from '../store.js';
import type { Run } from './run.js';

export type UnfinishedRun = Pick<Run, 'status' | 'trigger' | 'attempt' | 'slot' | 'readyAt'> & { runId: number };

/** A job's queued and running runs, but for those of a backfill, which stand in nothing's way. */
export function unfinishedRuns(db: Db, job: string): Promise<UnfinishedRun[]> {
  return db
    .selectFrom('runs')
    .select(['id as runId', 'status', 'trigger', 'attempt', 'slot', 'ready_at as readyAt'])
    .where('job', '=', job)
    .where('status', 'in', ['queued', 'running'])
    .where('trigger', 'not in', LOW_TRIGGERS)
    .execute();
}
