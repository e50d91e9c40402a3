import type { Finding } from '../../stats/deliveries/model.js';
import { describeDrift, problemOf } from '../../stats/describe-drift.js';
import type { Lane } from '../../stats/lane.js';
import { isDrift, type Statistic } from '../../stats/statistic.js';
import type { Db } from '../store.js';
import type { Pass } from './passes.js';

export interface OpenFinding extends Omit<Finding, 'examples' | 'subject'> {
  /** Absent for one that an earlier release found. */
  runId?: number;
  /** It is about a delivery that later runs do not judge again, and stands until the input has another. */
  outlasts: boolean;
}

/** A job's last drift, unless a person has settled it. */
export interface JobDrift {
  /** When its run ended. */
  at: number;
  /** No run has been clean since. */
  isOpen: boolean;
  /** The most telling of them. */
  findings: OpenFinding[];
  count: number;
}

/** What the metrics say of a job's data. Idle runs, backfills and the retention of runs leave it as it is. */
export interface LatestStatistics {
  lane: Lane;
  statistics: Statistic[];
  /** How many statistics of that run were over the limit for a job. */
  dropped: number;
  duration?: Statistic;
  /** The run that took that long. */
  timedRunId?: number;
  /** Seconds, by stage. */
  stages: Record<string, number>;
  /** When each input last brought something new. */
  arrivals: [input: string, at: number][];
  /** The run that last measured how many of each input's rows were rejected. */
  reads?: [input: string, runId: number][];
  drift?: JobDrift;
  passes?: Pass[];
}

const NONE: LatestStatistics = { lane: 'ordinary', statistics: [], dropped: 0, stages: {}, arrivals: [] };

/** Format 4 knew a drift only by its statistics. */
function parseLatest(text: string): LatestStatistics {
  const latest: LatestStatistics = JSON.parse(text);
  const drifted = latest.drift ? [] : latest.statistics.filter(isDrift);
  if (drifted.length === 0) return latest;
  const findings = drifted.map((statistic) => {
    const { name, value, low, high } = statistic;
    return {
      name,
      words: describeDrift(statistic),
      problem: problemOf(statistic),
      figures: { value, low, high },
      outlasts: false,
    };
  });
  const at = Math.max(0, ...latest.arrivals.map(([, arrival]) => arrival));
  return { ...latest, drift: { at, isOpen: true, findings, count: findings.length } };
}

export async function latestStatistics(db: Db, job: string): Promise<LatestStatistics> {
  const row = await db.selectFrom('job_statistics').select('latest').where('job', '=', job).executeTakeFirst();
  return row ? parseLatest(row.latest) : NONE;
}

/** Reads every job's at once, and returns a look-up by job. */
export async function allLatestStatistics(db: Db): Promise<(job: string) => LatestStatistics> {
  const rows = await db.selectFrom('job_statistics').selectAll().execute();
  const texts = new Map(rows.map((row) => [row.job, row.latest]));
  return (job) => {
    const text = texts.get(job);
    return text === undefined ? NONE : parseLatest(text);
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
