import type { Lane } from '../../stats/lane.js';
import type { Statistic } from '../../stats/statistic.js';
import type { Db } from '../store.js';

export interface RunStatistics {
  runId: number;
  /** The run's slot. */
  at: number;
  lane: Lane;
  /** Those that are watched or have a fixed bound, the duration first. */
  statistics: Statistic[];
}

/** The job's latest judged runs, or the latest with an id below `before`, oldest first. */
export async function statisticHistory(db: Db, job: string, limit: number, before?: number): Promise<RunStatistics[]> {
  const rows = await db
    .selectFrom('run_statistics')
    .select(['run_id as runId', 'slot as at', 'lane', 'statistics'])
    .where('job', '=', job)
    .$if(before !== undefined, (query) => query.where('run_id', '<', before ?? 0))
    .orderBy('run_id', 'desc')
    .limit(limit)
    .execute();
  return rows.reverse().map((row) => ({ ...row, statistics: JSON.parse(row.statistics) }));
}

/** Empty for a run that was not judged. */
export async function runStatistics(db: Db, runId: number): Promise<Statistic[]> {
  const row = await db.selectFrom('run_statistics').select('statistics').where('run_id', '=', runId).executeTakeFirst();
  return row ? JSON.parse(row.statistics) : [];
}
