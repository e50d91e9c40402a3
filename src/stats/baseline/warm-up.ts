import { fromScale, quantile, toScale } from './arithmetic.js';
import type { Echoes, Observation, Occasion, StatisticKind, Trend, WarmUp } from './model.js';

/** The runs that a statistic needs before it has a range. */
export const MIN_RUNS = 7;

/** Adds a value to the first ones, and starts the trend once there are enough. */
export function warmUp(core: WarmUp | undefined, occasion: Occasion, seen: Observation, echoes: Echoes): WarmUp | Trend {
  const next = { firstAt: occasion.moment.at, signed: false, ...core, values: [...(core?.values ?? []), seen.value] };
  return next.values.length < MIN_RUNS ? next : { ...startTrend(next, occasion, echoes), stddev: seen.stddev };
}

/** Starts again, by differences this time, for a statistic that turned out to cross zero. */
export function restartSigned(value: number, at: number): WarmUp {
  return { values: [value], firstAt: at, signed: true };
}

/** Starts a trend from the first values, by medians, so that an incident among them leaves no mark. */
function startTrend({ values, firstAt, signed }: WarmUp, { kind, moment }: Occasion, echoes: Echoes): Trend {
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
    spread: { error, tails: { below: 1, above: 1 }, incidents: 0 },
    echoes,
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
  return { ...trend, knee, level: toScale(value, knee), deviation: 0, reachesZero, streak: undefined, shift: undefined };
}

function kneeFor(kind: StatisticKind, usual: number, whole: boolean): number {
  if (kind === 'rate') return 0.05;
  if (kind === 'duration') return 1;
  return whole ? Math.max(2, 0.02 * usual) : 0.02 * (usual > 0 ? usual : 1);
}
