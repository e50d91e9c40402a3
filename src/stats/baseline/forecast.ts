import { clamp, fromScale, gainOf, nearest } from './arithmetic.js';
import type { Baseline, Occasion, Range, Trend } from './model.js';
import { echoesAt, patternsAt } from './seasons.js';
import { usualDeviations } from './special-days.js';
import { floorAround, widths } from './tolerance.js';

/** What is expected of a run. All but `range` is on the scale. */
export interface Forecast {
  range: Range;
  centre: number;
  /** The change that the daily pattern predicts, and what the weekly one adds, before their gains. */
  dayStep: number;
  weekStep: number;
  /** The level once the patterns have moved it. */
  level: number;
  /** Levels that a pattern not yet confirmed would lead to. */
  precedents: number[];
  /** Where a holiday would take the value, leaving the level alone. */
  holidays: number[];
  noise: number;
  width: number;
}

export function forecast(trend: Trend, cells: Baseline['cells'], occasion: Occasion): Forecast {
  const { moment } = occasion;
  const { day, week } = patternsAt(trend, echoesAt(cells, moment), moment.at);
  const dayStep = day.step ?? 0;
  const afterDay = gainOf(trend.gains.day) * dayStep;
  const weekStep = (week.step ?? afterDay) - afterDay;
  const level = trend.level + afterDay + gainOf(trend.gains.week) * weekStep;
  const centre = level + gainOf(trend.gains.carry) * trend.deviation;

  const noise = cells[moment.seasons.hour.key]?.noise ?? 1;
  const { below, above } = widths(trend, occasion, noise);
  const width = (below + above) / 2;
  const distinct = (other: number): boolean => Math.abs(other - centre) > 0.6 * width;
  const precedents = [day, week]
    .flatMap((pattern) => (pattern.precedents.length > 0 ? nearest(pattern.precedents, centre) : []))
    .filter(distinct);
  const holidays = usualDeviations(cells, moment)
    .map((deviation) => centre - trend.movedToday + deviation)
    .filter(distinct);

  const value = (scaled: number): number => fromScale(scaled, trend.knee);
  const lowest = Math.min(centre, ...precedents, ...holidays);
  const highest = Math.max(centre, ...precedents, ...holidays);
  const low = Math.min(value(lowest - below), floorAround(value(lowest), trend, occasion).low);
  const high = Math.max(value(highest + above), floorAround(value(highest), trend, occasion).high);
  const range = possible({ low, high }, trend, occasion);
  return { range, centre, dayStep, weekStep, level, precedents, holidays, noise, width };
}

/** Cuts off what the statistic cannot be, and rounds outwards so that people can read it. */
function possible({ low, high }: Range, trend: Trend, { kind }: Occasion): Range {
  const least = trend.knee === null ? -Number.MAX_VALUE : 0;
  const most = kind === 'rate' ? 1 : Number.MAX_VALUE;
  const unit = 10 ** Math.floor(Math.log10(high - low) - 3);
  const rounded = (value: number, round: (value: number) => number): number =>
    clamp(unit > 0 && Number.isFinite(unit) ? Number((round(value / unit) * unit).toPrecision(14)) : value, least, most);
  return { low: rounded(low, Math.floor), high: rounded(high, Math.ceil) };
}
