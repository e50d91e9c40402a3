import { detect, detour } from '../../stats/baseline/detector.js';
import type { Range, StatisticKind } from '../../stats/baseline/model.js';
import { momentOf } from '../../stats/baseline/moment.js';
import { chooseStatistics, partsOf } from '../../stats/choose-statistics.js';
import { type Finding, WHOLE } from '../../stats/deliveries/model.js';
import { placeOf } from '../../stats/deliveries/words.js';
import { describeDrift, problemOf } from '../../stats/describe-drift.js';
import type { DriftSettings } from '../../stats/drift-settings.js';
import { DURATION } from '../../stats/run-stats.js';
import { revealsValues, type Sensitivity } from '../../stats/sensitive.js';
import { judgeValue, type Statistic } from '../../stats/statistic.js';
import { found } from '../../support/errors.js';
import type { Baselines } from './baselines.js';
import { LONG_LEEWAY } from './leeways.js';
import type { Stray } from './run-drift.js';
import type { Subject } from './subjects.js';

export interface Rules {
  drift: DriftSettings;
  /** The names of the job's inputs and outputs. */
  sources: string[];
  sensitivity: Sensitivity;
  /** Whether a person has let this value through, though it is out of its range. */
  isPassed(stray: Range & { name: string; value: number }, kind: StatisticKind): boolean;
}

export interface Ranged {
  subject: Subject;
  /** The most telling first. */
  statistics: Statistic[];
  /** The names of those that are watched or have a fixed bound. */
  judged: string[];
  findings: Finding[];
  strays: Stray[];
}

/** Whether a range or a sign found something in it that counts against the run. */
function isSpoiled({ subject: { delivery }, findings }: Ranged): boolean {
  return !delivery?.isOld && findings.length + (delivery?.findings.length ?? 0) > 0;
}

/**
 * Judges statistics by their learned ranges and fixed bounds, and has the baselines learn from them. `earlier` are the
 * run's subjects so far.
 */
export async function judgeRanges(subject: Subject, rules: Rules, all: Baselines, earlier: Ranged[]): Promise<Ranged> {
  const { lane, at, zone, stretch, grows, delivery } = subject;
  const { sensitivity, block } = rules.drift;
  const bounds = Object.fromEntries(Object.entries(rules.drift.bounds).filter(([name]) => subject.isBoundBy(name)));
  const moment = momentOf(at, zone);
  const baselines = await all.at(lane, moment);
  const struck = new Set(delivery ? delivery.delivery.struck : earlier.some(isSpoiled) ? [WHOLE] : []);
  // An input that is read whole brings an odd file again in every run, until it is mended or set aside.
  const keepsOddRows =
    grows && earlier.some((each) => each.subject.lane === 'delivery' && (each.subject.isDecided || isSpoiled(each)));
  const ranged: Ranged = { subject, statistics: [], judged: [], findings: [], strays: [] };

  for (const { name, value, watched, ...sample } of chooseStatistics(subject.stats, rules.sources, rules.drift)) {
    const occasion = { ...sample, sensitivity, stretch, grows, holdLevel: block };
    const isJudged = watched && !(subject.isDecided && delivery?.stats);
    const detected = isJudged ? detect(baselines.get(name), { ...occasion, moment }, value) : undefined;
    const range = detected?.range;
    const isOut = range !== undefined && judgeValue(name, value, range, { bounds: {} }).drifted;
    const isShort = isOut && subject.mayBeShort && sample.kind === 'count' && value < range.low;
    const isPassed = isOut && !delivery?.stats && rules.isPassed({ name, value, ...range }, sample.kind);
    const detection = isShort || isPassed ? undefined : detected;
    const statistic = judgeValue(name, value, detection?.range, { bounds });
    const hasStrayed = isOut && detection !== undefined;
    // A value that is in range by luck, in data that is known to be spoiled, must not move the level.
    const isTainted = !hasStrayed && (struck.has(WHOLE) || struck.has(partsOf(name, rules.sources)?.column ?? WHOLE));
    if (keepsOddRows && (hasStrayed || isPassed)) baselines.set(name, detour(baselines.get(name), value, LONG_LEEWAY));
    else if (detection && subject.learns && !subject.isDecided && !isTainted) baselines.set(name, detection.learned);

    ranged.statistics.push(statistic);
    if (watched || Object.hasOwn(bounds, name)) ranged.judged.push(name);
    if (!statistic.drifted) continue;
    const isFixed = judgeValue(name, value, undefined, { bounds }).drifted;
    ranged.findings.push({ ...findingOf(statistic, isFixed, rules), isFixed: isFixed || undefined });
    if (!hasStrayed) continue;
    const isUntypical = !subject.learns || (stretch !== 1 && !grows) || undefined;
    ranged.strays.push({ lane, name, value, at, zone, recurs: detection.recurs, isUntypical, unlearned: occasion });
  }
  const absent =
    lane === 'sample'
      ? []
      : Object.keys(bounds).filter((name) => name !== DURATION && !Object.hasOwn(subject.stats, name));
  ranged.findings.push(...absent.map((name) => absenceOf(name, subject, rules)));
  return ranged;
}

function findingOf(
  statistic: Statistic,
  isFixed: boolean,
  { sources, sensitivity }: Pick<Rules, 'sources' | 'sensitivity'>,
): Finding {
  const { name, value, low, high } = statistic;
  const { source, column } = partsOf(name, sources) ?? {};
  const problem = problemOf(statistic);
  if (revealsValues(sensitivity, sources, name))
    return { name, source, column, problem, words: `${name} was ${isFixed ? 'beyond its fixed bound' : problem}.` };
  return { name, source, column, problem, words: describeDrift(statistic), figures: { value, low, high } };
}

/** A bound that cannot be checked holds nothing back, be the name mistyped or the column left without a number. */
function absenceOf(name: string, { stats }: Subject, { sources }: Rules): Finding {
  const { source, column } = partsOf(name, sources) ?? {};
  const hasColumn = source && column && Object.hasOwn(stats, `${source}.${column}.count`);
  const why = hasColumn ? `: ${placeOf(source, column)} has too few numbers` : ` ${found(Object.keys(stats), 12)}`;
  const words = `${name} has a fixed bound, but there is no such statistic in this run${why}.`;
  return { name, source, column, problem: 'absent, though it has a fixed bound', words, isFixed: true };
}
