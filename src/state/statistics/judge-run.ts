import { type JobManifest, sourcesOf } from '../../job/manifest.js';
import type { RunReport } from '../../run/protocol.js';
import type { Trigger } from '../../schedule/triggers.js';
import { detect } from '../../stats/baseline/detector.js';
import { momentOf } from '../../stats/baseline/moment.js';
import { matchesAny } from '../../stats/choose-statistics.js';
import type { Finding } from '../../stats/deliveries/model.js';
import { type Lane, laneOf } from '../../stats/lane.js';
import { DURATION } from '../../stats/run-stats.js';
import { judgeValue, type Statistic } from '../../stats/statistic.js';
import type { Db } from '../store.js';
import { Baselines } from './baselines.js';
import { dateLag } from './date-lag.js';
import { gatherFindings } from './gather-findings.js';
import { judgeRanges, type Ranged } from './judge-ranges.js';
import { type LatestStatistics, latestStatistics } from './latest.js';
import { passedBy } from './passes.js';
import { readSensitivity } from './sensitivity.js';
import { subjectsOf } from './subjects.js';

const MOST_NAMED = 5;

export interface JudgedRun {
  id: number;
  slot: number;
  trigger: Trigger;
  /** Absent if it is not known when the run started. */
  durationMs?: number;
  endedAt: number;
}

export interface Measured {
  duration?: Statistic;
  isTimed: boolean;
  ranged: Ranged[];
  /** The most telling first. */
  findings: Finding[];
  /** Inputs that brought nothing, and whose statistics from an earlier run therefore still stand. */
  silent: string[];
  /** They have learned from the run, but are not saved. */
  baselines: Baselines;
}

export interface Judgement {
  job: JobManifest;
  run: JudgedRun;
  report: RunReport;
  lane: Lane;
  previous: LatestStatistics;
  /** In words, all that is wrong with the data. */
  drift: string[];
  notes: string[];
  /** Why the run must fail and publish nothing. */
  blocked?: string;
  /** Absent for a run that was idle or failed, which says nothing of the data. */
  measured?: Measured;
}

/** Gives a run its one verdict. `recordStatistics` stores it. */
export async function judgeRun(tx: Db, job: JobManifest, run: JudgedRun, report: RunReport): Promise<Judgement> {
  const lane = laneOf(run.trigger, report.details.rebuild);
  const previous = await latestStatistics(tx, job.name);
  const unjudged = { job, run, report, lane, previous, drift: [], notes: [] };
  if (report.status !== 'succeeded' || job.canaryOf !== undefined) return unjudged;

  const baselines = new Baselines(tx, job.name);
  const silent = silentInputs(job, report);
  const lagMs = await dateLag(tx, job, report, run.slot);
  const setting = { lane, silent, isOneLate: isOneLate(silent, previous), slot: run.slot, lagMs };
  const rules = {
    drift: job.drift,
    sources: sourcesOf(job),
    sensitivity: await readSensitivity(tx, job),
    isPassed: passedBy(previous.passes, report),
  };
  const ranged: Ranged[] = [];
  for (const subject of subjectsOf(job, report, setting))
    ranged.push(await judgeRanges(subject, rules, baselines, ranged));

  const { findings, notes } = gatherFindings(report.intake ?? [], ranged, job.drift);
  const drift = findings.map(({ words }) => words);
  const blocked = job.drift.block && findings.length > 0 ? whyBlocked(job, run.id, findings, report) : undefined;
  const timing = await judgeDuration(job, run, lane, baselines);
  return { ...unjudged, drift, notes, blocked, measured: { ...timing, ranged, findings, silent, baselines } };
}

/** In a job with several inputs, one that has nothing new is not one that came empty. */
function silentInputs({ inputs }: JobManifest, { arrived, stats }: RunReport): string[] {
  if (arrived.length === 0) return [];
  return inputs
    .map(({ name }) => name)
    .filter((name) => !arrived.includes(name) && stats[`${name}.records_read`] === 0);
}

function isOneLate(silent: string[], { arrivals }: LatestStatistics): boolean {
  const last = Math.max(...arrivals.map(([, at]) => at));
  return arrivals.some(([input, at]) => at === last && silent.includes(input));
}

async function judgeDuration(
  job: JobManifest,
  run: JudgedRun,
  lane: Lane,
  all: Baselines,
): Promise<Pick<Measured, 'duration' | 'isTimed'>> {
  if (run.durationMs === undefined) return { isTimed: false };
  const { enabled, ignore, sensitivity, bounds } = job.drift;
  const moment = momentOf(run.slot, job.timezone);
  const baselines = await all.at(lane, moment);
  const seconds = run.durationMs / 1000;
  const watched = enabled && !matchesAny(DURATION, ignore);
  const detection = watched
    ? detect(baselines.get(DURATION), { kind: 'duration', sensitivity, moment }, seconds)
    : undefined;
  if (detection) baselines.set(DURATION, detection.learned);
  return {
    duration: judgeValue(DURATION, seconds, detection?.range, job.drift),
    isTimed: watched || Object.hasOwn(bounds, DURATION),
  };
}

function whyBlocked(
  { name: job, outputs }: JobManifest,
  runId: number,
  findings: Finding[],
  { intake = [] }: RunReport,
): string {
  const effect = outputs.length > 0 ? 'nothing was published' : 'no job that comes after it starts';
  const named = findings.slice(0, MOST_NAMED).map(({ words }) => words);
  const more = findings.length > MOST_NAMED ? ` ${findings.length - MOST_NAMED} more drifted.` : '';
  const earlier = findings.some(({ isCarried }) => isCarried)
    ? ' An earlier run found this, in rows that still wait.'
    : '';
  const ifRight = findings.some(({ isFixed }) => isFixed)
    ? "change the job's fixed bounds"
    : `run "tidemark accept ${job}", with --once if it is not to be the new normal`;
  const ofFiles = intake
    .flatMap(({ deliveries }) => deliveries)
    .filter(({ delivery: { key, fileCount } }) => fileCount > 0 && findings.some(({ delivery }) => delivery === key));
  const deliveries = ofFiles.length;
  const ifWrong =
    deliveries > 0
      ? ` If it is wrong, have it sent again or run "tidemark set-aside ${job} --run ${runId}".`
      : findings.some(({ delivery }) => delivery)
        ? ' If it is wrong, mend it where it comes from.'
        : '';
  const several =
    deliveries > 1
      ? `\n${deliveries} deliveries drifted, and each of these commands decides on all of them. If only some are wrong, ` +
        `first run "tidemark set-aside ${job} FILE" for those, and the job again.`
      : '';
  return (
    `Drift blocked this run, and ${effect}. ${named.join(' ')}${more}${earlier}\n` +
    `If the data is right, ${ifRight}.${ifWrong} Then run the job again.${several}`
  );
}
