import { HOUR } from '../../support/duration.js';
import { blend, learnGain, nearest, quantile } from './arithmetic.js';
import { explanationOf, type Forecast, type Step } from './forecast.js';
import { learnSpread } from './learn-spread.js';
import type { Gain, Occasion, Trend } from './model.js';
import { moveLevel } from './warm-up.js';

const LEVEL_RATE = 0.12;
/** A new level is accepted once it has lasted both this many runs and this long. */
export const LASTING = { runs: 5, ms: 6 * HOUR };
/** For this many times as long as it took to accept, as over a first weekend, the old level is taken back at once. */
const RETURN_WITHIN = 10;

/** Learns from a value, on the scale, that was in its range. */
export function learnOrdinary(trend: Trend, expected: Forecast, value: number): Trend {
  const { centre, level, noise, precedents } = expected;
  const explained = explanationOf(value, expected);
  // Hours with no rows at all are exact, and would make the others seem steadier than they are.
  const isRest = value === 0 && Math.abs(explained) < 0.2;
  const spread = isRest ? trend.spread : learnSpread(trend, expected, value - explained, false);
  const next = { ...trend, spread, streak: undefined };
  if (explained !== centre) {
    return { ...next, level: precedents.includes(explained) ? blend(explained, value, 0.5) : level, deviation: 0 };
  }
  // A noisy hour says less about the next one.
  const deviation = blend(centre, value, 1 / Math.max(1, noise) ** 1.5) - level;
  const moved = Math.max(LEVEL_RATE, 1 / trend.runs) * deviation;
  const carry = learnGain(trend.gains.carry, trend.deviation / noise, (value - level) / noise);
  const gains = { ...learnPatterns(trend, expected, value), carry };
  return { ...next, level: level + moved, deviation: deviation - moved, gains };
}

/** A drifted value leaves the level alone, unless it turns out to last. */
export function learnDrifted(
  trend: Trend,
  expected: Forecast,
  value: number,
  occasion: Occasion,
  recurs: boolean,
): Trend {
  const { moment, holdLevel } = occasion;
  // Even a value out of range shows whether a pattern not yet confirmed has come round again.
  const level = nearest([expected.level, ...expected.precedents], value);
  const error = value - level;
  const ongoing = trend.streak?.errors.every((other) => other * error > 0) ? trend.streak : undefined;
  const streak = {
    since: ongoing?.since ?? moment.at,
    runs: (ongoing?.runs ?? 0) + 1,
    errors: [...(ongoing?.errors ?? []), error].slice(-3),
  };
  const spread = ongoing || recurs ? trend.spread : learnSpread(trend, expected, value - expected.centre, true);
  const next = { ...trend, level, deviation: expected.centre - expected.level, spread, streak };
  if (holdLevel) return next;

  const { shift } = trend;
  const isReturn = shift && moment.at <= shift.until && Math.abs(error + shift.by) < Math.abs(shift.by) / 3;
  // If this is an incident rather than a return, the next run undoes it the same way.
  if (isReturn) return { ...moveLevel(next, value), shift: { ...shift, by: error } };

  const lastedMs = Math.abs(moment.at - streak.since);
  // A young baseline has no better claim than a streak that is as old.
  if (streak.runs < LASTING.runs || lastedMs < Math.min(LASTING.ms, streak.since - trend.firstAt)) return next;
  const by = quantile(streak.errors, 0.5);
  return { ...moveLevel(next, level + by), shift: { by, until: moment.at + RETURN_WITHIN * lastedMs } };
}

/** Learns how far to trust each pattern, from a value that was in its range. */
function learnPatterns(trend: Trend, { steps, centre, noise }: Forecast, value: number): Omit<Trend['gains'], 'carry'> {
  const learn = (gain: Gain, { sure, doubtful, taken }: Step, missed: number): Gain =>
    // Within an hour the steps are next to nothing, and a frequent job's many runs must not erase the hourly ones.
    Math.abs(doubtful) <= trend.spread.error / 20
      ? gain
      : learnGain(gain, doubtful / noise, (missed + taken - sure) / noise);
  return {
    day: learn(trend.gains.day, steps.day, value - centre + steps.week.taken),
    week: learn(trend.gains.week, steps.week, value - centre),
  };
}
