import { DAY, HOUR, WEEK } from '../../support/duration.js';
import { quantile } from '../baseline/arithmetic.js';
import { type PastDelivery, WHOLE } from './model.js';

/** How many of an input's latest deliveries are remembered, of each kind. */
export const REMEMBERED = { clean: 60, drifted: 20, held: 200 };

/**
 * A drift with a lower score is still learned from, or a slow change that once crossed the line would stay beyond it.
 */
const NEAR_MISS = 1.5;

/** The usual time between deliveries. */
export function gapOf(past: Pick<PastDelivery, 'at'>[]): number {
  const times = past.map(({ at }) => at).sort((a, b) => a - b);
  return quantile(
    times.slice(1).map((at, index) => at - (times[index] ?? 0)),
    0.5,
  );
}

/** Whether later deliveries learn from this one's column, or from its rows as a whole. */
export function teaches(
  { struck, decision, held, turn, score, partial, untimed }: PastDelivery,
  column: string,
): boolean {
  if (partial || untimed) return false;
  if (decision) return decision === 'accepted';
  return !held && (turn !== undefined || score < NEAR_MISS || !(struck.includes(column) || struck.includes(WHOLE)));
}

/**
 * Groups of earlier deliveries, any of which a delivery at this time may resemble in place of the latest ones: those
 * of the same time of the week or the day, those that a person accepted, and those from before a drift that lasted.
 */
export function peersOf(past: PastDelivery[], at: number, gapMs: number): PastDelivery[][] {
  const accepted = past.findLastIndex(({ turn }) => turn === 'accepted');
  const lasted = past.findLastIndex(({ turn }) => turn === 'lasted');
  const recurring = (cycle: number, within: number): PastDelivery[] =>
    past.filter((other, index) => {
      const turns = Math.round((at - other.at) / cycle);
      const isCurrent = index >= accepted || other.decision === 'accepted';
      return isCurrent && turns >= 1 && Math.abs(at - other.at - turns * cycle) <= within;
    });
  const isFrequent = gapMs < DAY / 2;
  const daily = isFrequent ? recurring(DAY, HOUR) : [];
  return [
    gapMs < 5 * DAY ? recurring(WEEK, isFrequent ? HOUR : DAY / 2) : [],
    daily,
    daily.filter((other) => at - other.at < 1.5 * DAY),
    ...past
      .slice(Math.max(0, accepted))
      .flatMap((other) => (other.decision === 'accepted' && !other.turn ? [[other]] : [])),
    lasted > accepted ? past.slice(Math.max(0, accepted), lasted) : [],
  ];
}

/** A frequent job's first night and first weekend look like incidents, so they count as peers though they drifted. */
export function isFromFirstWeek({ at, decision, held }: PastDelivery, firstAt: number, gapMs: number): boolean {
  return gapMs < DAY / 2 && at - firstAt < WEEK && decision === undefined && !held;
}

type Kept = Pick<PastDelivery, 'at' | 'score' | 'held'>;

/**
 * Of deliveries in order of arrival, those to remember: the latest, any that is held, and for a frequent job the most
 * unusual of each hour of the last eight days. With `near`, only such hours as could be peers of that time.
 */
export function worthKeeping<Each extends Kept>(all: Each[], near?: number): Each[] {
  const kept = new Set([
    ...all.filter(({ score }) => score <= 1).slice(-REMEMBERED.clean),
    ...all.filter(({ score }) => score > 1).slice(-REMEMBERED.drifted),
    ...all.filter(({ held }) => held).slice(-REMEMBERED.held),
  ]);
  const latest = all.at(-1)?.at ?? 0;
  const byHour = new Map<number, Each>();
  for (const each of all) {
    const hour = Math.floor(each.at / HOUR);
    const apart = near === undefined ? 0 : Math.abs(near - each.at) % DAY;
    const isWanted = Math.abs(latest - each.at) <= WEEK + DAY && Math.min(apart, DAY - apart) <= HOUR;
    if (isWanted && each.score >= (byHour.get(hour)?.score ?? 0)) byHour.set(hour, each);
  }
  for (const each of byHour.values()) kept.add(each);
  return all.filter((each) => kept.has(each));
}
