import { DAY, HOUR } from '../../support/duration.js';
import { quantile } from '../baseline/arithmetic.js';
import type { Seen, Series, SignEntry } from './model.js';
import { traitSign } from './shares.js';

const QUARTERS = ['night', 'morning', 'afternoon', 'evening'];

const clock = (quarter: number): string => `${String(6 * quarter).padStart(2, '0')}:00`;

/** A busy evening adds rows to one quarter of the day. A wrong clock also takes them out of another. */
function hasEmptied(seen: Seen[]): boolean {
  return QUARTERS.some((quarter) => {
    const shares = seen.flatMap(({ column: { traits, count } }) => (count > 0 ? (traits[quarter] ?? 0) / count : []));
    return (shares.pop() ?? 0) < quantile(shares, 0.1) / 3;
  });
}

function usualSpan({ seen }: Series): number {
  const spans = seen.slice(0, -1).map(({ column: { quantiles = [] } }) => (quantiles[19] ?? 0) - (quantiles[1] ?? 0));
  return quantile(spans, 0.5);
}

/** Another time zone, or a lost "PM", moves rows between the quarters of the day. */
export const TIMES_OF_DAY: SignEntry[] = QUARTERS.map((measure, at) => {
  const isIn = (time: number): boolean => Math.floor((((time % DAY) + DAY) % DAY) / (6 * HOUR)) === at;
  const sign = traitSign(measure, ['time'], `are between ${clock(at)} and ${clock(at + 1)}`, isIn, { side: 'up' });
  return {
    ...sign,
    tracks(series) {
      const span = usualSpan(series);
      if (series.gapMs < 0.9 * DAY || span < 4 * HOUR || series.slackMs > 0 || !hasEmptied(series.seen)) return [];
      // An hour's rows cross a border when summer time begins.
      const least = Math.max(0.1, (1.5 * HOUR) / Math.min(span, DAY));
      return sign.tracks(series).map((track) => ({ ...track, least }));
    },
  };
});
