import { HOUR } from '../../support/duration.js';
import { clamp, fromScale, toScale, withoutNoise } from './arithmetic.js';
import type { Occasion, Sides, StatisticKind, Trend } from './model.js';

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

/** A statistic whose mean error is below `error` has its margins cut, by up to `cut`, as its history grows long. */
const STEADY = { error: 0.012, cut: 0.55, fromDays: 25, fullyDays: 50 };
/** Where values spread this many times as far as their mean is from zero, a few rows can move it anywhere. */
const HEAVY_TAIL = 1.5;

/** How far a value may be from the forecast at normal sensitivity. Both are on the scale. */
export function reachAround(centre: number, trend: Trend, occasion: Occasion, noise: number): Sides {
  const { knee, spread } = trend;
  const { down, up, ...tolerance } = TOLERANCE[occasion.kind];
  const errors = Math.max(tolerance.errors, knee === null ? LEAST_ERRORS_IF_SIGNED : 0);
  const fewRuns = 1 + 4 / trend.runs;
  // A job that runs every minute has 1,440 chances a day of a false alert.
  const manyChances = 1 + 0.2 * Math.log(clamp(HOUR / trend.gapMs, 1, 3600));
  const ofColumn = occasion.kind === 'rate' || occasion.kind === 'mean';
  // A young baseline's errors are known so roughly that one of many columns will have them far too small.
  const manyColumns = ofColumn ? 1 + (0.04 + 3 / trend.runs) * Math.log(Math.max(1, (occasion.rivals ?? 1) / 10)) : 1;
  const expected = fromScale(centre, knee);
  const kept = marginKept(trend, occasion);

  const reach = (sign: 1 | -1, tail: number, share: number, slack: number): number => {
    const chance = errors * spread.error * tail * noise * fewRuns * manyChances * manyColumns;
    const distanceTo = (value: number): number => Math.abs(toScale(value, knee) - centre);
    const margin = distanceTo(expected + sign * kept * share * Math.abs(expected));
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

function marginKept({ runs, firstAt, lastAt, spread, knee }: Trend, { kind }: Occasion): number {
  if (knee === null || kind === 'rate' || kind === 'duration') return 1;
  // Both days and runs: a frequent job sees the same number all day, which shows nothing of its steadiness.
  const days = Math.min(runs, (lastAt - firstAt) / (24 * HOUR));
  const proven = clamp((days - STEADY.fromDays) / (STEADY.fullyDays - STEADY.fromDays), 0, 1);
  return 1 - STEADY.cut * proven * clamp(2 - (2 * spread.error) / STEADY.error, 0, 1);
}

/** A move that is too small to matter, or that chance explains, in the statistic's own unit. */
function slackOf(expected: number, trend: Trend, occasion: Occasion): number {
  const { kind, rows = Number.POSITIVE_INFINITY } = occasion;
  switch (kind) {
    case 'count':
      return 0;
    case 'rate': {
      const rate = clamp(expected, 0, 1);
      return Math.max(0.02, 5 * Math.sqrt((rate * (1 - rate)) / rows) + Math.min(0.3, 4 / rows));
    }
    case 'mean': {
      const usual = trend.stddev ?? 0;
      const isHeavy = trend.reachesZero || usual >= HEAVY_TAIL * Math.abs(expected);
      const own = isHeavy ? Math.min(occasion.stddev ?? 0, 1e100) : 0;
      const atZero = withoutNoise(expected) === 0 ? 1e-6 : 0;
      return Math.max(Math.max(6 * usual, 4 * own) / Math.sqrt(rows), atZero);
    }
    case 'duration':
      return 5;
    case 'other':
      // Nothing tells the unit of a statistic that rests at zero, and most such are rates.
      return trend.reachesZero ? 0.02 : 0;
  }
}
