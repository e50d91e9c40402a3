import { blend, clamp, gainOf, learnGain, nearest, quantile } from './arithmetic.js';
import type { Forecast } from './forecast.js';
import type { Occasion, Spread, Trend } from './model.js';
import { moveLevel } from './warm-up.js';

const LEVEL_RATE = 0.12;
const SPREAD_RATE = 0.03;
/** Incidents more frequent than this are the statistic's noise. */
const MOST_INCIDENTS = 0.1;
/** A new level is accepted once it has lasted both this many runs and this long. */
const LASTING_RUNS = 5;
const LASTING_MS = 6 * 3_600_000;

/** Learns from a value, on the scale, that was in its range. */
export function learnOrdinary(trend: Trend, expected: Forecast, value: number): Trend {
  const explained = nearest([expected.centre, ...expected.precedents, ...expected.holidays], value);
  const error = value - explained;
  const spread = learnSpread(trend, error / expected.noise, false);
  const next = { ...trend, spread, level: expected.level, deviation: 0, streak: undefined };
  if (explained !== expected.centre) {
    return expected.precedents.includes(explained) ? { ...next, level: blend(explained, value, 0.5) } : next;
  }
  const deviation = value - expected.level;
  const moved = Math.max(LEVEL_RATE, 1 / trend.runs) * deviation;
  const carry = learnGain(trend.gains.carry, trend.deviation, deviation);
  return { ...next, level: expected.level + moved, deviation: deviation - moved, gains: { ...trend.gains, carry } };
}

/** A drifted value moves neither the level nor the spread, unless it turns out to last. */
export function learnDrifted(trend: Trend, expected: Forecast, value: number, occasion: Occasion): Trend {
  const { kind, moment, holdLevel } = occasion;
  const error = value - expected.level;
  const ongoing = trend.streak?.errors.every((other) => other * error > 0) ? trend.streak : undefined;
  const streak = {
    since: ongoing?.since ?? moment.at,
    runs: (ongoing?.runs ?? 0) + 1,
    errors: [...(ongoing?.errors ?? []), error].slice(-3),
  };
  const spread = ongoing ? trend.spread : learnSpread(trend, error / expected.noise, true);
  const deviation = gainOf(trend.gains.carry) * trend.deviation;
  const next = { ...trend, level: expected.level, deviation, spread, streak };

  if (holdLevel) return next;
  const { shift } = trend;
  if (shift && moment.at <= shift.until && Math.abs(error + shift.by) < Math.abs(shift.by) / 3) {
    return { ...moveLevel(next, kind, value), shift: undefined };
  }
  const lastedMs = moment.at - streak.since;
  // A young baseline has no better claim than a streak that is as old.
  if (streak.runs < LASTING_RUNS || lastedMs < Math.min(LASTING_MS, streak.since - trend.firstAt)) return next;
  const by = quantile(streak.errors, 0.5);
  return { ...moveLevel(next, kind, expected.level + by), shift: { by, until: moment.at + 4 * lastedMs } };
}

function learnSpread({ spread, runs }: Trend, error: number, incident: boolean): Spread {
  const incidents = blend(spread.incidents, Number(incident), 0.02);
  if (incident && incidents < MOST_INCIDENTS) return { ...spread, incidents };
  const rate = Math.max(SPREAD_RATE, 2 / runs);
  const both = (spread.below + spread.above) / 2;
  // A side that sees no errors, as under a trend, must still forget a wide start.
  const [near, far] = [rate * 0.75, rate * 0.25];
  const size = incident ? Math.min(Math.abs(error), 10 * both || Math.abs(error)) : Math.abs(error);
  return {
    below: blend(spread.below, size, error < 0 ? near : far),
    above: blend(spread.above, size, error < 0 ? far : near),
    incidents,
  };
}

/** Learns how far to trust each pattern. An incident can count against a pattern only as much as the pattern claimed. */
export function learnPatterns(trend: Trend, expected: Forecast, value: number): Trend['gains'] {
  const { day, week, carry } = trend.gains;
  const { dayStep, weekStep, width } = expected;
  const change = value - trend.level - gainOf(carry) * trend.deviation;
  const within = (seen: number, step: number): number =>
    clamp(seen, Math.min(0, step) - width, Math.max(0, step) + width);
  // Within an hour the steps are next to nothing, and a frequent job's many runs must not erase the hourly ones.
  const learn = (gain: typeof day, step: number, seen: number): typeof day =>
    Math.abs(step) > width / 50 ? learnGain(gain, step, within(seen, step)) : gain;
  return { day: learn(day, dayStep, change), week: learn(week, weekStep, change - gainOf(day) * dayStep), carry };
}
