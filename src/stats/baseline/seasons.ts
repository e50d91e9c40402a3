import { HOUR } from '../../support/duration.js';
import { blend, clamp, mean, nearest, quantile, shortened, toScale } from './arithmetic.js';
import type { Baseline, Cell, Echoes, Moment, Place, Season, SeasonVisit, Trend } from './model.js';

/** How many days, and how many weeks, are remembered. */
export const TURNS = 10;
/** With fewer turns than this, one incident could pass for a pattern. */
const ENOUGH = 3;
/** Values within this share of each other are the same for a day of the week. */
const ALIKE = 0.2;
const LONG_GAP = 3 * HOUR;

/** What the statistic was at this time of day and of the week, one turn back, two turns back and so on. */
export function echoesAt(cells: Baseline['cells'], { seasons }: Moment): Echoes {
  const of = ({ key, turn, minute }: Place): (number | null)[] => {
    const echoes = new Array<number | null>(TURNS).fill(null);
    for (const visit of cells[key]?.visits ?? []) {
      const back = turn - visit[0];
      if (back >= 1 && back <= TURNS) echoes[back - 1] = valueAt(visit, minute);
    }
    return echoes;
  };
  return { hour: of(seasons.hour), weekday: of(seasons.weekday), weekHour: of(seasons.weekHour) };
}

function valueAt([, firstMinute, first, lastMinute = firstMinute, last = first]: SeasonVisit, minute: number): number {
  if (lastMinute <= firstMinute) return first;
  return shortened(blend(first, last, clamp((minute - firstMinute) / (lastMinute - firstMinute), 0, 1)));
}

/**
 * Whether a drifted value is to be remembered for its day of the week. The first weekend looks like an incident until
 * it comes again, so it is. But a day that is known stays as it is known, or a fault that came each week would be
 * learned.
 */
export function takesDrifted(cell: Cell | undefined, { turn }: Place, value: number): boolean {
  const earlier = (cell?.visits ?? []).filter((visit) => visit[0] !== turn);
  const isAlike = ([, , first, , last = first]: SeasonVisit): boolean =>
    [first, last].some((other) => Math.abs(value - other) <= ALIKE * Math.abs(other));
  return earlier.length < (value === 0 ? 1 : ENOUGH) || earlier.slice(0, ENOUGH).some(isAlike);
}

export function visitSeason(cell: Cell | undefined, { turn, minute }: Place, value: number): SeasonVisit[] {
  const visits = cell?.visits ?? [];
  const begun = visits.find((visit) => visit[0] === turn);
  const visit: SeasonVisit = begun
    ? [turn, begun[1], begun[2], minute, shortened(value)]
    : [turn, minute, shortened(value)];
  return [visit, ...visits.filter((other) => other[0] !== turn)].sort((a, b) => b[0] - a[0]).slice(0, TURNS + 1);
}

/** What earlier days or weeks say of the change from the last run to this one. */
export interface Pattern {
  /** The usual change, if it has been seen often enough. */
  step?: number;
  /** Otherwise the latest values at this point of the cycle, which may or may not come again. */
  precedents: number[];
}

/**
 * Patterns are learned from changes between two points of a cycle, not from levels. A trend or a new level then leaves
 * them intact, and after a gap the change is simply the one between two points further apart.
 */
export function patternsAt(trend: Trend, echoes: Echoes, at: number): Record<'day' | 'week', Pattern> {
  const scaled = (value: number): number => toScale(value, trend.knee);
  const stepsOf = (season: Season): number[] =>
    echoes[season].flatMap((now, back) => {
      const before = trend.echoes[season][back] ?? null;
      return now === null || before === null ? [] : scaled(now) - scaled(before);
    });
  const patternOf = (season: Season, steps: number[]): Pattern =>
    steps.length >= ENOUGH
      ? { step: usualStep(steps, trend), precedents: [] }
      : { precedents: echoes[season].slice(0, ENOUGH).flatMap((value) => (value === null ? [] : scaled(value))) };

  const byHour = stepsOf('weekHour');
  // A job that runs about daily, at no fixed hour, seldom meets the same hour of the week twice.
  const byDay = at - trend.lastAt > LONG_GAP ? stepsOf('weekday') : undefined;
  return {
    day: patternOf('hour', stepsOf('hour')),
    week: byDay && byDay.length >= 2 * byHour.length ? patternOf('weekday', byDay) : patternOf('weekHour', byHour),
  };
}

/** The mean of the steps that agree with the middle one. */
function usualStep(steps: number[], { spread }: Trend): number {
  const middle = nearest([quantile(steps, 0.499), quantile(steps, 0.501)], 0);
  const reach = 5 * spread.error;
  return mean(steps.filter((step) => Math.abs(step - middle) <= reach));
}
