import { blend, clamp, gainOf, learnGain, nearest, quantile } from './arithmetic.js';
import type { Forecast } from './forecast.js';
import { learnSpread } from './learn-spread.js';
import type { Gain, Occasion, Trend } from './model.js';
import { moveLevel } from './warm-up.js';

const LEVEL_RATE = 0.12;
/** A new level is accepted once it has lasted both this many runs and this long. */
const LASTING_RUNS = 5;
const LASTING_MS = 6 * 3_600_000;

/** Learns from a value, on the scale, that was in its range. */
export function learnOrdinary(trend: Trend, expected: Forecast, value: number): Trend {
  const { centre, level, noise, precedents, holidays } = expected;
  const explained = nearest([centre, ...precedents, ...holidays], value);
  const next = { ...trend, spread: learnSpread(trend, expected, value - explained, false), streak: undefined };
  if (explained !== centre) {
    return { ...next, level: precedents.includes(explained) ? blend(explained, value, 0.5) : level, deviation: 0 };
  }
  // A noisy hour says less about the next one.
  const deviation = blend(centre, value, 1 / Math.max(1, noise) ** 1.5) - level;
  const moved = Math.max(LEVEL_RATE, 1 / trend.runs) * deviation;
  const carry = learnGain(trend.gains.carry, trend.deviation / noise, (value - level) / noise);
  return { ...next, level: level + moved, deviation: deviation - moved, gains: { ...trend.gains, carry } };
}

/** A drifted value leaves the level alone, unless it turns out to last. */
export function learnDrifted(trend: Trend, expected: Forecast, value: number, occasion: Occasion): Trend {
  const { kind, moment, holdLevel } = occasion;
  const error = value - expected.level;
  const ongoing = trend.streak?.errors.every((other) => other * error > 0) ? trend.streak : undefined;
  const streak = {
    since: ongoing?.since ?? moment.at,
    runs: (ongoing?.runs ?? 0) + 1,
    errors: [...(ongoing?.errors ?? []), error].slice(-3),
  };
  const spread = ongoing ? trend.spread : learnSpread(trend, expected, value - expected.centre, true);
  const next = { ...trend, level: expected.level, deviation: expected.centre - expected.level, spread, streak };
  if (holdLevel) return next;

  const { shift } = trend;
  const isReturn = shift && moment.at <= shift.until && Math.abs(error + shift.by) < Math.abs(shift.by) / 3;
  if (isReturn) return moveLevel(next, kind, value);

  const lastedMs = Math.abs(moment.at - streak.since);
  // A young baseline has no better claim than a streak that is as old.
  if (streak.runs < LASTING_RUNS || lastedMs < Math.min(LASTING_MS, streak.since - trend.firstAt)) return next;
  const by = quantile(streak.errors, 0.5);
  return { ...moveLevel(next, kind, expected.level + by), shift: { by, until: moment.at + 4 * lastedMs } };
}

/** Learns how far to trust each pattern. An incident can count against a pattern only as much as the pattern claimed. */
export function learnPatterns(trend: Trend, { dayStep, weekStep, reach }: Forecast, value: number): Trend['gains'] {
  const { day, week, carry } = trend.gains;
  const change = value - trend.level - gainOf(carry) * trend.deviation;
  const learn = (gain: Gain, step: number, seen: number): Gain => {
    // Within an hour the steps are next to nothing, and a frequent job's many runs must not erase the hourly ones.
    if (Math.abs(step) <= (reach.below + reach.above) / 100) return gain;
    return learnGain(gain, step, clamp(seen, Math.min(0, step) - reach.below, Math.max(0, step) + reach.above));
  };
  return { day: learn(day, dayStep, change), week: learn(week, weekStep, change - gainOf(day) * dayStep), carry };
}
