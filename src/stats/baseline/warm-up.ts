import { quantile, toScale } from './arithmetic.js';
import type { Echoes, Gain, Occasion, StatisticKind, Trend, WarmUp } from './model.js';

/** The runs that a statistic needs before it has a range. */
export const MIN_RUNS = 7;

/** Adds a value to the first ones, and starts the trend once there are enough. */
export function warmUp(core: WarmUp | undefined, occasion: Occasion, value: number, echoes: Echoes): WarmUp | Trend {
  const next = { firstAt: occasion.moment.at, signed: false, ...core, values: [...(core?.values ?? []), value] };
  return next.values.length < MIN_RUNS ? next : { ...startTrend(next, occasion, echoes), stddev: occasion.stddev };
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
  // As sure as ten runs would make it.
  const presumed = (gain: number): Gain => [10 * gain * error ** 2, 10 * error ** 2];
  return {
    runs: values.length,
    firstAt,
    lastAt: moment.at,
    gapMs: Math.abs(moment.at - firstAt) / (values.length - 1),
    knee,
    level,
    deviation: 0,
    movedToday: 0,
    gains: { day: presumed(0.3), week: presumed(0.7), carry: presumed(0.3) },
    spread: { error, tails: { below: 1, above: 1 }, incidents: 0 },
    echoes,
    lastDay: moment.seasons.hour.turn,
    whole,
    reachesZero: values.includes(0),
    negatives: 0,
  };
}

/** Moves a trend to a new level, given on its scale. */
export function moveLevel(trend: Trend, level: number): Trend {
  const reachesZero = trend.reachesZero || Math.abs(level) < 1e-9;
  return { ...trend, level, deviation: 0, reachesZero, streak: undefined, shift: undefined };
}

/** Far enough below the values that half looks like half, even after they have shrunk. */
function kneeFor(kind: StatisticKind, usual: number, whole: boolean): number {
  if (kind === 'rate') return 0.05;
  if (kind === 'duration') return 1;
  return whole ? 2 : 0.01 * Math.max(usual || 1, 1e-100);
}
