import { clamp, fromScale, toScale } from './arithmetic.js';
import type { Occasion, Sides, StatisticKind, Trend } from './model.js';

const HOUR = 3_600_000;

/**
 * A range allows for chance, in mean `errors`, and for a margin `down` and `up`, as shares of the expected value: a
 * steady statistic's range is nearly all margin, and a noisy one's nearly all chance.
 * A job has a rate and a mean for each column, so each must be far quieter than its one row count.
 */
const TOLERANCE: Record<StatisticKind, { errors: number; down: number; up: number }> = {
  count: { errors: 3, down: 0.21, up: 0.38 },
  other: { errors: 3, down: 0.21, up: 0.38 },
  rate: { errors: 7, down: 0.3, up: 0.4 },
  mean: { errors: 7.5, down: 0.15, up: 0.15 },
  duration: { errors: 6, down: 0.75, up: 1 },
};
/** Near zero a margin is nothing, and the errors alone must keep a statistic that crosses it quiet. */
const LEAST_ERRORS_IF_SIGNED = 5;

/** How far a value may be from the forecast at normal sensitivity. Both are on the scale. */
export function reachAround(centre: number, trend: Trend, occasion: Occasion, noise: number): Sides {
  const { knee, spread } = trend;
  const { down, up, ...tolerance } = TOLERANCE[occasion.kind];
  const errors = Math.max(tolerance.errors, knee === null ? LEAST_ERRORS_IF_SIGNED : 0);
  const fewRuns = 1 + 4 / trend.runs;
  // A job that runs every minute has 1,440 chances a day of a false alert.
  const manyChances = 1 + 0.2 * Math.log(clamp(HOUR / trend.gapMs, 1, 3600));
  const expected = fromScale(centre, knee);

  const reach = (sign: 1 | -1, tail: number, share: number, slack: number): number => {
    const chance = errors * spread.error * tail * noise * fewRuns * manyChances;
    const distanceTo = (value: number): number => Math.abs(toScale(value, knee) - centre);
    const margin = distanceTo(expected + sign * share * Math.abs(expected));
    return Math.max(Math.hypot(chance, margin), distanceTo(expected + sign * slack));
  };
  const slack = slackOf(expected, trend, occasion);
  // One more of a thing that comes in ones and twos is no news. One fewer may be all of them.
  const oneMore = trend.whole && ['count', 'other'].includes(occasion.kind) && expected > 0.01 ? 1.01 : 0;
  // A step down to zero is as noisy as the level that it starts from, so it seldom lands on zero itself.
  const nearZero = trend.reachesZero ? 0.4 * (knee ?? 0) : 0;
  return {
    below: reach(-1, spread.tails.below, down, Math.max(slack, nearZero)),
    above: reach(1, spread.tails.above, up, Math.max(slack, oneMore)),
  };
}

/** A move that is too small to matter, or that chance explains, in the statistic's own unit. */
function slackOf(expected: number, trend: Trend, { kind, rows = Number.POSITIVE_INFINITY }: Occasion): number {
  switch (kind) {
    case 'count':
      return 0;
    case 'rate': {
      const rate = clamp(expected, 0, 1);
      return Math.max(0.02, 5 * Math.sqrt((rate * (1 - rate)) / rows) + Math.min(0.3, 4 / rows));
    }
    case 'mean':
      return (6 * (trend.stddev ?? 0)) / Math.sqrt(rows);
    case 'duration':
      return 5;
    case 'other':
      // Nothing tells the unit of a statistic that rests at zero, and most such are rates.
      return trend.reachesZero ? 0.02 : 0;
  }
}
