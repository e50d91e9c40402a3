import { blend, shortened } from './arithmetic.js';
import type { Baseline, Cell, DayVisit, Moment, Place } from './model.js';

const TURNS = 5;

/**
 * How far this day strayed in earlier years, or this day of the month in earlier months. It must have done so twice
 * to count, so that an incident makes no holiday; only in the second year is once enough, since it is all there is.
 */
export function usualDeviations(cells: Baseline['cells'], moment: Moment): number[] {
  return moment.days.flatMap(({ key, turn, yearly }) => {
    const earlier = (cells[key]?.days ?? []).filter((visit) => visit[0] < turn);
    const deviations = earlier.map((visit) => visit[2]).sort((a, b) => a - b);
    if (deviations.length < 2) return yearly ? deviations : [];
    // Months come often enough to ask for most of them.
    const skipped = yearly ? 1 : Math.floor(deviations.length / 2);
    return [Math.min(0, deviations[skipped] ?? 0), Math.max(0, deviations.at(-1 - skipped) ?? 0)];
  });
}

export function visitDay(cell: Cell | undefined, { turn }: Place, deviation: number): DayVisit[] {
  const visits = cell?.days ?? [];
  const [, runs = 0, average = 0] = visits.find((visit) => visit[0] === turn) ?? [];
  const visit: DayVisit = [turn, runs + 1, shortened(blend(average, deviation, 1 / (runs + 1)))];
  return [visit, ...visits.filter((other) => other[0] !== turn)].sort((a, b) => b[0] - a[0]).slice(0, TURNS + 1);
}
