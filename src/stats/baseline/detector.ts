import { blend, clamp, toScale } from './arithmetic.js';
import { type Forecast, forecast } from './forecast.js';
import { learnNoise } from './learn-spread.js';
import { learnDrifted, learnOrdinary } from './learn-trend.js';
import type { Baseline, Moment, Observation, Occasion, Range, Trend } from './model.js';
import { echoesAt, visitSeason } from './seasons.js';
import { visitDay } from './special-days.js';
import { moveLevel, restartSigned, warmUp } from './warm-up.js';

/** Far beyond any real statistic, and small enough to square. */
const LARGEST = 1e100;
/** A statistic that has been negative this often is one that crosses zero, where ratios mean nothing. */
const MOST_NEGATIVES = 3;

type Cells = Baseline['cells'];

export interface Detection {
  /** From earlier runs alone. Absent while there are too few. */
  range?: Range;
  /** The core, and the cells of this moment, once they have learned from the value. */
  learned: Baseline;
}

/** The one drift detector: live runs and `backtest` both feed it their values in turn. */
export function detect({ core, cells }: Baseline, occasion: Occasion, observation: Observation): Detection {
  const { moment } = occasion;
  const seen = { ...observation, value: clamp(observation.value, -LARGEST, LARGEST) };
  const echoes = echoesAt(cells, moment);
  const visited = visitSeasons(cells, moment, seen.value);
  if (!core || 'values' in core) return { learned: { core: warmUp(core, occasion, seen, echoes), cells: visited } };

  const today = moment.seasons.hour.turn;
  const trend = core.lastDay === today ? core : { ...core, lastDay: today, movedToday: 0 };
  const expected = forecast(trend, cells, echoes, occasion);
  const drifted = seen.value < expected.range.low || seen.value > expected.range.high;
  const scaled = toScale(seen.value, trend.knee);

  for (const place of moment.days) {
    visited[place.key] = { days: visitDay(cells[place.key], place, scaled - expected.centre + trend.movedToday) };
  }
  const { key } = moment.seasons.hour;
  // Only an hour's first run counts, or one wild hour of a frequent job would outweigh the weeks before it.
  if (!drifted && cells[key]?.visits?.[0]?.[0] !== today) {
    visited[key] = { ...visited[key], noise: learnNoise(trend, expected, scaled) };
  }
  const next = { ...learn(trend, expected, occasion, seen, drifted), echoes };
  const learned = next.negatives < MOST_NEGATIVES ? next : restartSigned(seen.value, moment.at);
  return { range: expected.range, learned: { core: learned, cells: visited } };
}

/** Takes a drifted value as the new level at once. */
export function acceptValue(core: Baseline['core'], value: number): Baseline['core'] {
  if (!core || 'values' in core) return core;
  if (value < 0 && core.knee !== null) return restartSigned(value, core.lastAt);
  return moveLevel(core, toScale(clamp(value, -LARGEST, LARGEST), core.knee));
}

function visitSeasons(cells: Cells, moment: Moment, value: number): Cells {
  const visited: Cells = {};
  for (const place of Object.values(moment.seasons)) {
    visited[place.key] = { ...cells[place.key], visits: visitSeason(cells[place.key], place, value) };
  }
  return visited;
}

function learn(trend: Trend, expected: Forecast, occasion: Occasion, seen: Observation, drifted: boolean): Trend {
  const { at } = occasion.moment;
  const scaled = toScale(seen.value, trend.knee);
  const next = drifted ? learnDrifted(trend, expected, scaled, occasion) : learnOrdinary(trend, expected, scaled);
  const stddev = drifted || seen.stddev === undefined ? undefined : Math.min(seen.stddev, LARGEST);
  return {
    ...next,
    runs: trend.runs + 1,
    lastAt: at,
    gapMs: blend(trend.gapMs, Math.abs(at - trend.lastAt), 0.05),
    movedToday: trend.movedToday + (next.level - expected.level) + (next.deviation - trend.deviation),
    whole: trend.whole && Number.isInteger(seen.value),
    reachesZero: next.reachesZero || (seen.value === 0 && !drifted),
    negatives: trend.negatives + Number(seen.value < 0 && trend.knee !== null),
    stddev: stddev === undefined ? trend.stddev : blend(trend.stddev ?? stddev, stddev, 0.2),
  };
}
