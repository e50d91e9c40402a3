import { blend, clamp, toScale } from './arithmetic.js';
import { type Forecast, forecast } from './forecast.js';
import { learnDrifted, learnOrdinary, learnPatterns } from './learn-trend.js';
import type { Baseline, Observation, Occasion, Range, StatisticKind, Trend, WarmUp } from './model.js';
import { echoesAt, visitSeason } from './seasons.js';
import { visitDay } from './special-days.js';
import { MIN_RUNS, moveLevel, startTrend } from './warm-up.js';

/** Far beyond any real statistic, and small enough to square. */
const LARGEST = 1e100;
/** A statistic that has been negative this often is one that crosses zero, where ratios mean nothing. */
const MOST_NEGATIVES = 3;

export interface Detection {
  /** From earlier runs alone. Absent while there are too few. */
  range?: Range;
  /** The core, and the cells of this moment, once they have learned from the value. */
  learned: Baseline;
}

/** The one drift detector: live runs and `backtest` both feed it their values in turn. */
export function detect({ core, cells }: Baseline, occasion: Occasion, observation: Observation): Detection {
  const { moment } = occasion;
  const value = clamp(observation.value, -LARGEST, LARGEST);
  const visited: Baseline['cells'] = {};
  for (const place of Object.values(moment.seasons)) {
    visited[place.key] = { ...cells[place.key], visits: visitSeason(cells[place.key], place, value) };
  }
  if (!core || 'values' in core) {
    return { learned: { core: warmUp(core, cells, occasion, { ...observation, value }), cells: visited } };
  }

  const today = moment.seasons.hour.turn;
  const trend = core.lastDay === today ? core : { ...core, lastDay: today, movedToday: 0 };
  const expected = forecast(trend, cells, occasion);
  const scaled = toScale(value, trend.knee);
  const drifted = value < expected.range.low || value > expected.range.high;
  for (const place of moment.days) {
    visited[place.key] = { days: visitDay(cells[place.key], place, scaled - expected.centre + trend.movedToday) };
  }
  const { key } = moment.seasons.hour;
  // One run an hour is enough to learn from, and keeps a frequent job's hour from seeming to last for weeks.
  if (!drifted && cells[key]?.visits?.[0]?.[0] !== today) {
    visited[key] = { ...visited[key], noise: learnNoise(trend, expected, scaled) };
  }

  const tuned = { ...trend, gains: learnPatterns(trend, expected, scaled) };
  const next = drifted ? learnDrifted(tuned, expected, scaled, occasion) : learnOrdinary(tuned, expected, scaled);
  const negatives = trend.negatives + Number(value < 0 && trend.knee !== null);
  const learned: Trend = {
    ...next,
    runs: trend.runs + 1,
    lastAt: moment.at,
    gapMs: blend(trend.gapMs, Math.abs(moment.at - trend.lastAt), 0.05),
    echoes: echoesAt(cells, moment),
    movedToday: trend.movedToday + next.level + next.deviation - expected.level - trend.deviation,
    whole: trend.whole && Number.isInteger(value),
    reachesZero: next.reachesZero || (value === 0 && !drifted),
    negatives,
    stddev: drifted ? trend.stddev : learnStddev(trend, observation),
  };
  const restart: WarmUp = { values: [value], firstAt: moment.at, signed: true };
  return { range: expected.range, learned: { core: negatives < MOST_NEGATIVES ? learned : restart, cells: visited } };
}

/** Takes a drifted value as the new level at once. */
export function acceptValue(core: Baseline['core'], kind: StatisticKind, value: number): Baseline['core'] {
  if (!core || 'values' in core) return core;
  const level = toScale(clamp(value, -LARGEST, LARGEST), core.knee);
  if (value < 0 && core.knee !== null) return { values: [value], firstAt: core.lastAt, signed: true };
  return { ...moveLevel(core, kind, level), shift: undefined };
}

function warmUp(core: WarmUp | undefined, cells: Baseline['cells'], occasion: Occasion, seen: Observation): WarmUp | Trend {
  const { kind, moment } = occasion;
  const next = { firstAt: moment.at, signed: false, ...core, values: [...(core?.values ?? []), seen.value] };
  if (next.values.length < MIN_RUNS) return next;
  return { ...startTrend(next, kind, moment), echoes: echoesAt(cells, moment), stddev: seen.stddev };
}

function learnNoise({ spread }: Trend, expected: Forecast, value: number): number {
  const usual = (spread.below + spread.above) / 2;
  if (usual === 0) return expected.noise;
  const seen = Math.min(Math.abs(value - expected.centre), expected.width) / usual;
  // Pulled towards 1, or the noise of every hour could rise together while the spread sinks.
  return clamp(blend(expected.noise, blend(seen, 1, 0.2), 0.05), 0.4, 4);
}

function learnStddev(trend: Trend, { stddev }: Observation): number | undefined {
  if (stddev === undefined) return trend.stddev;
  return blend(trend.stddev ?? stddev, Math.min(stddev, LARGEST), 0.2);
}
