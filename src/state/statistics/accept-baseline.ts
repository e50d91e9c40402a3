import { acceptValue } from '../../stats/baseline/detector.js';
import { judgeValue, type Statistic } from '../../stats/statistic.js';
import { getRunnableJob } from '../jobs/read-jobs.js';
import type { Db, Store } from '../store.js';
import { baselineOf, readBaselines, setBaseline, writeBaselines } from './baselines.js';
import { statisticHistory } from './history.js';
import { latestStatistics, writeLatestStatistics } from './latest.js';
import type { Lane } from './tables.js';

export interface Acceptance {
  /** The drifted values that are now the expected level. */
  accepted: Statistic[];
  /** Those outside a fixed bound, which only the job's file can change. */
  outOfBounds: Statistic[];
}

/** Takes the job's latest drifted values, and a slow duration, as its new level. Their alerts end at once. */
export function acceptBaseline(store: Store, job: string): Promise<Acceptance> {
  return store.transaction(async (tx) => {
    const { manifest } = await getRunnableJob(tx, job);
    const byBounds = ({ name, value }: Statistic): Statistic => judgeValue(name, value, undefined, manifest.drift);
    const isAcceptable = (statistic: Statistic): boolean => statistic.drifted && !byBounds(statistic).drifted;

    const latest = await latestStatistics(tx, job);
    const live = [...latest.statistics, ...(latest.duration ? [latest.duration] : [])];
    // A backfill leaves the latest statistics alone, yet drift can block it too.
    const [lastRun] = await statisticHistory(tx, job, 1);
    const backfilled = lastRun?.lane === 'backfill' ? lastRun.statistics : [];
    await moveLevels(tx, job, latest.lane, live.filter(isAcceptable));
    await moveLevels(tx, job, 'backfill', backfilled.filter(isAcceptable));

    const settled = (statistic: Statistic): Statistic => (statistic.drifted ? byBounds(statistic) : statistic);
    const duration = latest.duration && settled(latest.duration);
    await writeLatestStatistics(tx, job, { ...latest, statistics: latest.statistics.map(settled), duration });
    const all = [...live, ...backfilled];
    return { accepted: all.filter(isAcceptable), outOfBounds: all.map(byBounds).filter(({ drifted }) => drifted) };
  });
}

async function moveLevels(tx: Db, job: string, lane: Lane, statistics: Statistic[]): Promise<void> {
  if (statistics.length === 0) return;
  const baselines = await readBaselines(tx, job, lane, []);
  for (const { name, value } of statistics) {
    const core = acceptValue(baselineOf(baselines, name).core, value);
    setBaseline(baselines, name, { core, cells: {} });
  }
  await writeBaselines(tx, baselines);
}
