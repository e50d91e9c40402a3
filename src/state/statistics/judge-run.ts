import type { JobManifest } from '../../job/manifest.js';
import type { RunReport } from '../../run/protocol.js';
import { detect } from '../../stats/baseline/detector.js';
import { cellKeys, momentOf } from '../../stats/baseline/moment.js';
import { type Chosen, chooseStatistics, matchesAny } from '../../stats/choose-statistics.js';
import { describeDrift } from '../../stats/describe-drift.js';
import { DURATION } from '../../stats/run-stats.js';
import { isDrift, judgeValue, type Statistic } from '../../stats/statistic.js';
import type { RunTrigger } from '../runs/run.js';
import type { Db } from '../store.js';
import { type Baselines, baselineOf, readBaselines, setBaseline } from './baselines.js';
import type { Lane } from './tables.js';

const MOST_NAMED = 5;

export interface JudgedRun {
  id: number;
  slot: number;
  trigger: RunTrigger;
  durationMs: number;
  endedAt: number;
}

export interface Judgement {
  job: string;
  run: JudgedRun;
  report: RunReport;
  lane: Lane;
  /** In words, each statistic that left its range. */
  drift: string[];
  /** Why the run must fail and publish nothing. */
  blocked?: string;
  /** Absent for a run that was idle or failed, which says nothing of the data. */
  measured?: {
    /** The most telling first. */
    statistics: Statistic[];
    /** The names of those that are watched or have a fixed bound. */
    judged: Set<string>;
    /** Inputs that brought nothing, and whose statistics from an earlier run therefore still stand. */
    silent: string[];
    baselines: Baselines;
  };
}

/** Compares a run's statistics with the job's baselines. It only reads: `recordStatistics` stores the outcome. */
export async function judgeRun(db: Db, job: JobManifest, run: JudgedRun, report: RunReport): Promise<Judgement> {
  const lane = laneOf(run.trigger, report);
  const unjudged = { job: job.name, run, report, lane, drift: [] };
  if (report.status !== 'succeeded' || job.canaryOf !== undefined) return unjudged;

  const moment = momentOf(run.slot, job.timezone);
  const baselines = await readBaselines(db, job.name, lane, cellKeys(moment));
  const silent = silentInputs(job, report);
  const { sensitivity, block, bounds } = job.drift;
  const verdicts = toJudge(job, run, report, silent).map(({ name, value, kind, watched, rows, stddev }) => {
    const occasion = { kind, sensitivity, moment, rows, holdLevel: block && name !== DURATION };
    const detection = watched ? detect(baselineOf(baselines, name), occasion, { value, stddev }) : undefined;
    return { statistic: judgeValue(name, value, detection?.range, job.drift), learned: detection?.learned };
  });

  const statistics = verdicts.map(({ statistic }) => statistic);
  const drift = statistics.filter(isDrift).map(describeDrift);
  const blocked = block && drift.length > 0 ? whyBlocked(job.name, drift) : undefined;
  for (const { statistic, learned } of verdicts) {
    if (learned && !blocked) setBaseline(baselines, statistic.name, learned);
    // The same data comes again with every attempt, so a blocked run teaches only what `accept` needs: where it was.
    else if (learned && isDrift(statistic)) setBaseline(baselines, statistic.name, { core: learned.core, cells: {} });
  }
  const judged = verdicts.flatMap(({ statistic: { name }, learned }) =>
    learned || Object.hasOwn(bounds, name) ? name : [],
  );
  return { ...unjudged, drift, blocked, measured: { statistics, judged: new Set(judged), silent, baselines } };
}

/** The names that the statistics of a job's inputs and outputs start with. */
export function sourcesOf({ inputs, outputs }: JobManifest): string[] {
  return [...inputs, ...outputs].map(({ name }) => name);
}

function laneOf(trigger: RunTrigger, report: RunReport): Lane {
  if (trigger === 'sample' || trigger === 'backfill') return trigger;
  return report.details.rebuild === undefined ? 'ordinary' : 'rebuild';
}

/** In a job with several inputs, one that has nothing new is not one that came empty. */
function silentInputs({ inputs }: JobManifest, { arrived, stats }: RunReport): string[] {
  if (arrived.length === 0) return [];
  return inputs
    .map(({ name }) => name)
    .filter((name) => !arrived.includes(name) && stats[`${name}.records_read`] === 0);
}

function toJudge(job: JobManifest, run: JudgedRun, report: RunReport, silent: string[]): Chosen[] {
  const heard = Object.entries(report.stats).filter(([name]) => !silent.some((input) => name.startsWith(`${input}.`)));
  const watched = job.drift.enabled && !matchesAny(DURATION, job.drift.ignore);
  return [
    { name: DURATION, value: run.durationMs / 1000, kind: 'duration', watched },
    ...chooseStatistics(Object.fromEntries(heard), sourcesOf(job), job.drift),
  ];
}

function whyBlocked(job: string, drift: string[]): string {
  const more = drift.length > MOST_NAMED ? ` ${drift.length - MOST_NAMED} more drifted.` : '';
  return (
    `Drift blocked this run, and nothing was published. ${drift.slice(0, MOST_NAMED).join(' ')}${more}\n` +
    `If the data is right, run "tidemark accept ${job}" or change the job's fixed bounds, then run it again.`
  );
}
