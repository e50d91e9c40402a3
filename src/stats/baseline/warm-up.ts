import { fromScale, quantile, toScale } from './arithmetic.js';
import type { Moment, StatisticKind, Trend, WarmUp } from './model.js';

/** The runs that a statistic needs before it has a range. */
export const MIN_RUNS = 7;

/** Starts a trend from the first values, by medians, so that an incident among them leaves no mark. */
export function startTrend({ values, firstAt, signed }: WarmUp, kind: StatisticKind, moment: Moment): Trend {
  const whole = values.every(Number.isInteger);
  const linear = kind === 'mean' || signed || values.some((value) => value < 0);
  const knee = linear ? null : kneeFor(kind, quantile(values, 0.5), whole);
  const scaled = values.map((value) => toScale(value, knee));
  const level = quantile(scaled, 0.5);
  const distances = scaled.map((value) => Math.abs(value - level));
  const error = quantile(distances, 0.7);
  return {
    runs: values.length,
    firstAt,
    lastAt: moment.at,
    gapMs: Math.abs(moment.at - firstAt) / (values.length - 1),
    knee,
    level,
    deviation: 0,
    movedToday: 0,
    gains: { day: [0, 0], week: [0, 0], carry: [3 * error ** 2, 10 * error ** 2] },
    spread: { below: error, above: error, incidents: 0 },
    echoes: { hour: [], weekday: [], weekHour: [] },
    lastDay: moment.seasons.hour.turn,
    whole,
    reachesZero: values.includes(0),
    negatives: 0,
  };
}

/** Moves a trend to a new level, given on its present scale. */
export function moveLevel(trend: Trend, kind: StatisticKind, level: number): Trend {
  const value = fromScale(level, trend.knee);
  // The knee only ever comes down: it must stay below the values for half to look like half.
  const knee = trend.knee === null ? null : Math.min(trend.knee, kneeFor(kind, value, trend.whole));
  const reachesZero = trend.reachesZero || value === 0;
  return { ...trend, knee, level: toScale(value, knee), deviation: 0, reachesZero, streak: undefined };
}

function kneeFor(kind: StatisticKind, usual: number, whole: boolean): number {
  if (kind === 'rate') return 0.05;
  if (kind === 'duration') return 1;
  return whole ? Math.max(2, 0.02 * usual) : 0.02 * (usual > 0 ? usual : 1);
}
