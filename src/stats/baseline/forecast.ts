import { clamp, fromScale, gainOf, nearest, toScale } from './arithmetic.js';
import type { Baseline, Echoes, Gain, Occasion, Range, Sides, Trend } from './model.js';
import { patternsAt } from './seasons.js';
import { usualDeviations } from './special-days.js';
import { reachAround } from './tolerance.js';

const SENSITIVITY = { low: 1.6, normal: 1, high: 0.6 };
/** A precedent or a holiday nearer than this share of the reach is only noise, and must not widen the range. */
const DISTINCT = 0.6;
/** A predicted change of up to about this many mean errors may be the noise of earlier runs rather than a pattern. */
const DOUBTFUL_ERRORS = 6;

/** A predicted change. Its doubtful part is taken only as far as such parts have come true. */
export interface Step {
  sure: number;
  doubtful: number;
  taken: number;
}

/** What is expected of a run. All but `range` and `noise` is on the scale. */
export interface Forecast {
  range: Range;
  centre: number;
  reach: Sides;
  /** The change that the daily pattern predicts, and what the weekly one adds. */
  steps: Record<'day' | 'week', Step>;
  /** The level once the patterns have moved it. */
  level: number;
  /** Levels that a pattern not yet confirmed would lead to. */
  precedents: number[];
  /** Where a holiday would take the value, leaving the level alone. */
  holidays: number[];
  /** How much noisier than usual this hour of the day is. */
  noise: number;
}

export function forecast(trend: Trend, cells: Baseline['cells'], echoes: Echoes, occasion: Occasion): Forecast {
  const { moment } = occasion;
  const { day, week } = patternsAt(trend, echoes, moment.at);
  const noise = cells[moment.seasons.hour.key]?.noise ?? 1;
  const doubt = DOUBTFUL_ERRORS * trend.spread.error * noise;
  const byDay = weigh(day.step ?? 0, doubt, trend.gains.day);
  const byWeek = weigh((week.step ?? byDay.taken) - byDay.taken, doubt, trend.gains.week);
  const level = trend.level + byDay.taken + byWeek.taken;
  const centre = level + gainOf(trend.gains.carry, 0) * trend.deviation;

  const reach = reachAround(centre, trend, occasion, noise);
  const distinct = (other: number): boolean =>
    other < centre - DISTINCT * reach.below || other > centre + DISTINCT * reach.above;
  const precedents = [day, week]
    .flatMap((pattern) => (pattern.precedents.length > 0 ? nearest(pattern.precedents, centre) : []))
    .filter(distinct);
  const { stretch = 1 } = occasion;
  if (stretch !== 1) {
    precedents.push(
      ...[centre, ...precedents].map((each) => toScale(stretch * fromScale(each, trend.knee), trend.knee)),
    );
  }
  const holidays = usualDeviations(cells, moment)
    .filter((deviation) => distinct(centre + deviation))
    .map((deviation) => centre - trend.movedToday + deviation);

  const all = [centre, ...precedents, ...holidays];
  const low = fromScale(Math.min(...all) - SENSITIVITY[occasion.sensitivity] * reach.below, trend.knee);
  const high = fromScale(Math.max(...all) + SENSITIVITY[occasion.sensitivity] * reach.above, trend.knee);
  const range = rounded(possible({ low, high }, trend, occasion));
  return { range, centre, reach, steps: { day: byDay, week: byWeek }, level, precedents, holidays, noise };
}

/** The part of the forecast that a value bears out best. */
export function explanationOf(value: number, { centre, precedents, holidays }: Forecast): number {
  return nearest([centre, ...precedents, ...holidays], value);
}

function weigh(step: number, doubt: number, gain: Gain): Step {
  const doubtful = doubt > 0 ? step / (1 + (step / doubt) ** 4) : 0;
  return { sure: step - doubtful, doubtful, taken: step - doubtful + gainOf(gain) * doubtful };
}

/** Cuts off what the statistic cannot be. */
function possible({ low, high }: Range, { knee }: Trend, { kind, least: leastValue = -1 }: Occasion): Range {
  const least = knee === null && !(leastValue >= 0 && high > 0) ? -1e300 : 0;
  const most = kind === 'rate' ? 1 : 1e300;
  return { low: clamp(low, least, most), high: clamp(high, least, most) };
}

/** Outwards, to a thousandth or so of the width, so that people can read it. */
function rounded({ low, high }: Range): Range {
  const unit = 10 ** Math.floor(Math.log10(high - low) - 3);
  if (!(unit > 1e-300)) return { low, high };
  const tidy = (units: number): number => Number((units * unit).toPrecision(14));
  return { low: tidy(Math.floor(low / unit)), high: tidy(Math.ceil(high / unit)) };
}
