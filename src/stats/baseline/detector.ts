import { DAY } from '../../support/duration.js';
import { blend, clamp, toScale, withoutNoise } from './arithmetic.js';
import { type Forecast, forecast } from './forecast.js';
import { learnNoise, MOST_INCIDENTS } from './learn-spread.js';
import { learnDrifted, learnOrdinary } from './learn-trend.js';
import type { Baseline, Moment, Occasion, Range, Trend } from './model.js';
import { echoesAt, TURNS, takesDrifted, visitSeason } from './seasons.js';
import { visitDay } from './special-days.js';
import { moveLevel, restartSigned, warmUp } from './warm-up.js';

/** Far beyond any real statistic, and small enough to square. */
const LARGEST = 1e100;
/** A statistic that has been negative this often is one that crosses zero, where ratios mean nothing. */
const MOST_NEGATIVES = 3;
/** A mean error above this, on the scale, makes a statistic restless. */
const RESTLESS = 0.08;

type Cells = Baseline['cells'];

export interface Detection {
  /** From earlier runs alone. Absent while there are too few. */
  range?: Range;
  /** The core, and the cells of this moment, once they have learned from the value. */
  learned: Baseline;
  /** It drifted, as this day of the week did last time, and the days between did not. */
  recurs?: boolean;
}

/** The one detector of ranges: live runs and `backtest` both feed it their values in turn. */
export function detect({ core, cells }: Baseline, occasion: Occasion, seen: number): Detection {
  const { moment } = occasion;
  const value = bounded(seen);
  const echoes = echoesAt(cells, moment);
  const visited = visitSeasons(cells, moment, value);
  const unchanged = { core, cells: {} };
  const isOddSized = (occasion.stretch ?? 1) !== 1 && !occasion.grows;
  if (!core || 'values' in core) {
    return { learned: isOddSized ? unchanged : { core: warmUp(core, occasion, value, echoes), cells: visited } };
  }

  const today = moment.seasons.hour.turn;
  const leeway = core.leeway?.runs ? { ...core.leeway, runs: core.leeway.runs - 1 } : undefined;
  const trend = { ...core, leeway, lastDay: today, movedToday: core.lastDay === today ? core.movedToday : 0 };
  const expected = forecast(trend, cells, echoes, occasion);
  const isOutside = ({ range }: Pick<Forecast, 'range'>): boolean => value < range.low || value > range.high;
  const drifted = isOutside(expected);
  const scaled = toScale(value, trend.knee);
  if (drifted && leeway) {
    const other = forecast(moveLevel(trend, leeway.to), cells, echoes, occasion).range;
    const range = { low: Math.min(other.low, expected.range.low), high: Math.max(other.high, expected.range.high) };
    const moved = { ...moveLevel(trend, scaled), lastAt: moment.at, echoes };
    if (!isOutside({ range })) return { range, learned: isOddSized ? unchanged : { core: moved, cells: visited } };
  }
  // A catch-up, or a mean that a few huge rows have carried off, is no drift. Nor does it say anything of the next
  // value.
  const plain = { ...occasion, stddev: 0, stretch: isOddSized ? 1 : occasion.stretch };
  const isExcused = !drifted && (isOddSized || occasion.stddev) && isOutside(forecast(trend, cells, echoes, plain));
  if (isExcused || (drifted && isOddSized)) return { range: expected.range, learned: unchanged };

  for (const place of moment.days) {
    visited[place.key] = { days: visitDay(cells[place.key], place, scaled - expected.centre + trend.movedToday) };
  }
  const { hour, weekday, weekHour } = moment.seasons;
  // Only an hour's first run counts, or one wild hour of a frequent job would outweigh the weeks before it.
  if (!drifted && cells[hour.key]?.visits?.[0]?.[0] !== today) {
    visited[hour.key] = { ...visited[hour.key], noise: learnNoise(trend, expected, scaled) };
  }
  // Faults seldom add a little to a restless number each week. A weekly event does, as a match does to page views.
  const isPeak = value > expected.range.high && trend.knee !== null && trend.spread.error > RESTLESS;
  const isNoisy = isPeak || trend.spread.incidents >= MOST_INCIDENTS;
  for (const place of drifted && !isNoisy ? [weekday, weekHour] : []) {
    if (!takesDrifted(cells[place.key], place, value))
      visited[place.key] = { ...cells[place.key], strayed: place.turn };
  }
  const isFresh = moment.at - (trend.streak?.since ?? moment.at) < 3 * DAY && trend.gapMs < 5 * DAY;
  const recurs = drifted && isFresh && !isNoisy && cells[weekday.key]?.strayed === weekday.turn - 1;
  const moved = drifted
    ? learnDrifted(trend, expected, scaled, occasion, recurs)
    : learnOrdinary(trend, expected, scaled);
  const next = { ...moved, ...tally(trend, moved, expected, occasion, value, drifted), echoes };
  const learned = next.negatives < MOST_NEGATIVES ? next : restartSigned(value, moment.at);
  return { range: expected.range, learned: { core: learned, cells: visited }, recurs };
}

/**
 * Takes a drifted value as right. If the drift `recurs`, the value is what that day of the week is like. Otherwise it
 * is the new level, unless later values have gone back to the old one.
 */
export function acceptValue({ core, cells }: Baseline, moment: Moment, seen: number, recurs = false): Baseline {
  if (!core || 'values' in core) return { core, cells: {} };
  const value = bounded(seen);
  if (value < 0 && core.knee !== null) return { core: restartSigned(value, core.lastAt), cells: {} };
  const moved = core.streak ? moveLevel(core, toScale(value, core.knee)) : core;
  if (!recurs) return { core: moved, cells: {} };

  const taught: Cells = {};
  for (const { key, turn, minute } of [moment.seasons.weekday, moment.seasons.weekHour]) {
    taught[key] = { visits: Array.from({ length: TURNS }, (_, back) => [turn - back, minute, value]) };
  }
  const isLast = core.lastAt === moment.at;
  const trend = isLast ? { ...moved, echoes: echoesAt({ ...cells, ...taught }, moment) } : core;
  return { core: { ...trend, reachesZero: trend.reachesZero || value === 0 }, cells: taught };
}

/** Lets the level move as far as a value within the next runs, where it is not known how far it will. */
export function allowFor({ core }: Baseline, value: number, runs: number): Baseline {
  if (!core || 'values' in core) return { core, cells: {} };
  return { core: { ...core, leeway: { to: toScale(bounded(value), core.knee), runs } }, cells: {} };
}

/** Moves the level to a value that is known to be off, and lets it come back within the next runs. */
export function detour({ core }: Baseline, value: number, runs: number): Baseline {
  if (!core || 'values' in core) return { core, cells: {} };
  const leeway = { to: core.leeway?.to ?? core.level, runs };
  return { core: { ...moveLevel(core, toScale(bounded(value), core.knee)), leeway }, cells: {} };
}

/** Takes a drifted value as an incident: it counts towards no new level, weekly pattern or holiday. */
export function forgetValue({ core, cells }: Baseline, moment: Moment): Baseline {
  const forgotten: Cells = {};
  for (const { key, turn } of [moment.seasons.weekday, moment.seasons.weekHour]) {
    forgotten[key] = { visits: cells[key]?.visits?.filter((visit) => visit[0] !== turn), strayed: turn };
  }
  for (const { key, turn } of moment.days)
    forgotten[key] = { days: cells[key]?.days?.filter((visit) => visit[0] !== turn) };
  return { core: core && 'level' in core ? { ...core, streak: undefined } : core, cells: forgotten };
}

function bounded(value: number): number {
  return clamp(withoutNoise(value), -LARGEST, LARGEST);
}

function visitSeasons(cells: Cells, moment: Moment, value: number): Cells {
  const visited: Cells = {};
  for (const place of Object.values(moment.seasons)) {
    visited[place.key] = { ...cells[place.key], visits: visitSeason(cells[place.key], place, value) };
  }
  return visited;
}

/** What every value adds to a trend, beside its level. */
function tally(trend: Trend, next: Trend, expected: Forecast, occasion: Occasion, value: number, drifted: boolean) {
  const { at } = occasion.moment;
  const stddev = drifted || occasion.stddev === undefined ? undefined : Math.min(occasion.stddev, LARGEST);
  return {
    runs: trend.runs + 1,
    lastAt: at,
    gapMs: blend(trend.gapMs, Math.abs(at - trend.lastAt), 0.05),
    movedToday: trend.movedToday + (next.level - expected.level) + (next.deviation - trend.deviation),
    whole: trend.whole && Number.isInteger(value),
    reachesZero: next.reachesZero || (value === 0 && !drifted),
    negatives: trend.negatives + Number(value < 0 && trend.knee !== null),
    stddev: stddev === undefined ? trend.stddev : blend(trend.stddev ?? stddev, stddev, 0.2),
  } satisfies Partial<Trend>;
}
