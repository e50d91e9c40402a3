import type { Statistic } from '../../stats/statistic.js';
import type { Db } from '../store.js';
import type { Lane } from './tables.js';

/** What the metrics say of a job's data. Idle runs, backfills and the retention of runs leave it as it is. */
export interface LatestStatistics {
  lane: Lane;
  statistics: Statistic[];
  /** How many statistics of that run were over the limit for a job. */
  dropped: number;
  duration?: Statistic;
  /** Seconds, by stage. */
  stages: Record<string, number>;
  /** When each input last brought something new. */
  arrivals: [input: string, at: number][];
}

const NONE: LatestStatistics = { lane: 'ordinary', statistics: [], dropped: 0, stages: {}, arrivals: [] };

export async function latestStatistics(db: Db, job: string): Promise<LatestStatistics> {
  const row = await db.selectFrom('job_statistics').select('latest').where('job', '=', job).executeTakeFirst();
  return row ? JSON.parse(row.latest) : NONE;
}

/** Reads every job's at once, and returns a look-up by job. */
export async function allLatestStatistics(db: Db): Promise<(job: string) => LatestStatistics> {
  const rows = await db.selectFrom('job_statistics').selectAll().execute();
  const texts = new Map(rows.map((row) => [row.job, row.latest]));
  return (job) => {
    const text = texts.get(job);
    return text === undefined ? NONE : JSON.parse(text);
  };
}

export async function writeLatestStatistics(tx: Db, job: string, statistics: LatestStatistics): Promise<void> {
  const latest = JSON.stringify(statistics);
  await tx
    .insertInto('job_statistics')
    .values({ job, latest })
    .onConflict((conflict) => conflict.column('job').doUpdateSet({ latest }))
    .execute();
}
