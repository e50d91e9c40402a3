import { sourcesOf } from '../../job/manifest.js';
import type { Point, Replayed } from '../../stats/backtest.js';
import { chooseStatistics, kindOf } from '../../stats/choose-statistics.js';
import { DURATION } from '../../stats/run-stats.js';
import type { Statistic } from '../../stats/statistic.js';
import { found, NotFoundError, TidemarkError } from '../../support/errors.js';
import { getRunnableJob } from '../jobs/read-jobs.js';
import type { Db } from '../store.js';
import { latestStatistics } from './latest.js';

/** A run's statistics can take tens of kilobytes, so they are read this many runs at a time. */
const PAGE = 500;

/** One statistic, watched or not, of every kept run in the job's present lane. Unnamed, it is the most telling one. */
export async function jobSeries(db: Db, job: string, wanted?: string): Promise<Replayed & { points: Point[] }> {
  const { manifest } = await getRunnableJob(db, job);
  const { lane, statistics, duration } = await latestStatistics(db, job);
  if (!duration && statistics.length === 0) throw new TidemarkError(`Job "${job}" has no successful run to replay.`);
  const name = wanted ?? statistics[0]?.name ?? DURATION;
  const sources = sourcesOf(manifest);
  const runs = db
    .selectFrom('run_statistics as judged')
    .innerJoin('runs', 'runs.id', 'judged.run_id')
    .select(['id', 'judged.slot', 'stats', 'statistics'])
    .where('judged.job', '=', job)
    .where('lane', '=', lane)
    .orderBy('run_id')
    .limit(PAGE);

  const points: Point[] = [];
  for (let rows = await runs.execute(); rows.length > 0; ) {
    for (const { slot, stats, statistics: judged } of rows) {
      const all: (Pick<Statistic, 'name' | 'value'> & Partial<Point>)[] =
        name === DURATION ? JSON.parse(judged) : chooseStatistics(JSON.parse(stats), sources, manifest.drift);
      const seen = all.find((statistic) => statistic.name === name);
      // Of a run that read several deliveries, one of them was judged and not their total.
      const { value = seen?.value ?? 0 } =
        JSON.parse(judged).find((statistic: Statistic) => statistic.name === name) ?? {};
      if (seen)
        points.push({ ...seen, value, timestamp: new Date(slot).toISOString(), at: slot, zone: manifest.timezone });
    }
    rows = await runs.where('run_id', '>', rows.at(-1)?.id ?? 0).execute();
  }
  if (points.length === 0) {
    const names = [DURATION, ...statistics.map((statistic) => statistic.name)];
    throw new NotFoundError(`No kept run of job "${job}" has the statistic "${name}" ${found(names)}.`);
  }
  return { name, kind: kindOf(name, sources), drift: manifest.drift, points };
}
