import { blend, clamp } from './arithmetic.js';
import { explanationOf, type Forecast } from './forecast.js';
import type { Spread, Trend } from './model.js';

const ERROR_RATE = 0.02;
/** Incidents more frequent than this are the statistic's noise. */
export const MOST_INCIDENTS = 0.1;
/** A value between these shares of the reach is a near miss. One beyond them is plainly an incident. */
const NEAR_MISS = { from: 0.8, to: 2 };
/** A tail grows by this much with each near miss, and settles where this share of the runs is one. */
const TAIL_STEP = 0.1;
const USUAL_NEAR_MISSES = 0.015;

/**
 * Learns from one error, on the scale. The mean error says how wide a range must be if errors are normal. Many are not:
 * page views leap up and rentals drop in the rain. So each side also has a tail, which near misses alone lengthen.
 */
export function learnSpread(
  { spread, runs }: Trend,
  { reach, noise }: Forecast,
  error: number,
  drifted: boolean,
): Spread {
  const tail = (length: number, share: number): number => {
    const isNearMiss = share > NEAR_MISS.from && share < NEAR_MISS.to;
    return clamp(length * Math.exp(TAIL_STEP * (Number(isNearMiss) - USUAL_NEAR_MISSES)), 1, 3);
  };
  const tails = {
    below: tail(spread.tails.below, -error / reach.below),
    above: tail(spread.tails.above, error / reach.above),
  };
  const incidents = blend(spread.incidents, Number(drifted), 0.02);
  if (drifted && incidents < MOST_INCIDENTS) return { ...spread, tails, incidents };
  const size = Math.min(Math.abs(error), reach.below + reach.above) / noise;
  return { error: blend(spread.error, size, Math.max(ERROR_RATE, 1.5 / runs)), tails, incidents };
}

/** How much noisier than the others this hour of the day is: night hours with few rows often are. */
export function learnNoise({ spread }: Trend, expected: Forecast, value: number): number {
  const { noise } = expected;
  if (spread.error === 0) return noise;
  const seen = Math.min(Math.abs(value - explanationOf(value, expected)) / spread.error, 4 * noise);
  // Pulled towards 1, or the noise of every hour could rise together while the mean error sinks.
  return clamp(blend(noise, blend(seen, 1, 0.2), 0.05), 0.4, 4);
}
