import { MOST_EXPORTED } from '../../stats/choose-statistics.js';
import { DURATION } from '../../stats/run-stats.js';
import type { Db } from '../store.js';
import { writeBaselines } from './baselines.js';
import type { Judgement } from './judge-run.js';
import { type LatestStatistics, latestStatistics, writeLatestStatistics } from './latest.js';

/** Stores what `judgeRun` found, in the transaction that settles the run. */
export async function recordStatistics(tx: Db, judgement: Judgement): Promise<void> {
  const { job, run, report, lane, measured } = judgement;
  if (measured) {
    await writeBaselines(tx, measured.baselines);
    const statistics = JSON.stringify(measured.statistics.filter(({ name }) => measured.judged.has(name)));
    await tx.insertInto('run_statistics').values({ run_id: run.id, job, lane, slot: run.slot, statistics }).execute();
  }
  // Neither an old slot nor a made-up run says how the job is doing now.
  if (lane === 'backfill' || lane === 'sample' || (!measured && report.arrived.length === 0)) return;
  await writeLatestStatistics(tx, job, updated(await latestStatistics(tx, job), judgement));
}

function updated(previous: LatestStatistics, { run, report, lane, blocked, measured }: Judgement): LatestStatistics {
  const arrivals = [
    ...new Map([...previous.arrivals, ...report.arrived.map((input) => [input, run.endedAt] as const)]),
  ];
  if (!measured) return { ...previous, arrivals };

  const standing = previous.statistics.filter(({ name }) =>
    measured.silent.some((input) => name.startsWith(`${input}.`)),
  );
  const all = [...measured.statistics.filter(({ name }) => name !== DURATION), ...standing];
  const hasRange = ({ low, high }: (typeof all)[number]): number => Number(low !== undefined || high !== undefined);
  const statistics = all.sort((a, b) => hasRange(b) - hasRange(a)).slice(0, MOST_EXPORTED);
  const timing = blocked
    ? previous
    : { duration: measured.statistics.find(({ name }) => name === DURATION), stages: report.details.stages };
  return { ...timing, lane, statistics, dropped: all.length - statistics.length, arrivals };
}
