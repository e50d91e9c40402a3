import { clamp } from './arithmetic.js';
import type { Occasion, Range, StatisticKind, Trend } from './model.js';

const SENSITIVITY = { low: 1.6, normal: 1, high: 0.6 };
const HOUR = 3_600_000;

/**
 * `errors` is the half-width of a range in mean errors; `down` and `up` are its floor, as shares of the expected value.
 * A job has a rate and a mean for each column, so each must be far less likely to alert than its one row count.
 */
const TOLERANCE: Record<StatisticKind, { errors: number; down: number; up: number }> = {
  count: { errors: 4, down: 0.18, up: 0.3 },
  other: { errors: 4, down: 0.18, up: 0.3 },
  rate: { errors: 7, down: 0.3, up: 0.4 },
  mean: { errors: 7, down: 0.15, up: 0.15 },
  duration: { errors: 6, down: 0.75, up: 1 },
};

/** How far a value may be from the forecast on either side, on the scale. */
export function widths(trend: Trend, { kind, sensitivity }: Occasion, noise: number): Record<'below' | 'above', number> {
  const { below, above } = trend.spread;
  const fewRuns = 1 + 4 / trend.runs;
  // A job that runs every minute has 1,440 chances a day of a false alert.
  const manyChances = 1 + 0.1 * Math.log(clamp(HOUR / trend.gapMs, 1, 3600));
  const errors = TOLERANCE[kind].errors * SENSITIVITY[sensitivity] * fewRuns * manyChances * noise;
  const both = (below + above) / 2;
  return { below: (errors * (below + both)) / 2, above: (errors * (above + both)) / 2 };
}

/** The narrowest range around an expected value, however steady the history. */
export function floorAround(expected: number, trend: Trend, occasion: Occasion): Range {
  const { down, up } = TOLERANCE[occasion.kind];
  const [size, slack] = [Math.abs(expected), slackOf(expected, trend, occasion)];
  const oneMore = trend.whole && (occasion.kind === 'count' || occasion.kind === 'other') && size > 0.01 ? 1.01 : 0;
  const factor = SENSITIVITY[occasion.sensitivity];
  return {
    low: expected - factor * Math.max(down * size, slack),
    high: expected + Math.max(factor * Math.max(up * size, slack), oneMore),
  };
}

/** A move that is too small to matter, or that chance explains, in the statistic's own unit. */
function slackOf(expected: number, trend: Trend, { kind, rows = Number.POSITIVE_INFINITY }: Occasion): number {
  switch (kind) {
    case 'count':
      return 0;
    case 'rate': {
      const rate = clamp(expected, 0, 1);
      return Math.max(0.02, 5 * Math.sqrt((rate * (1 - rate)) / rows) + Math.min(0.35, 3 / rows));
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
