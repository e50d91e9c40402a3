import { mean } from '../baseline/arithmetic.js';
import { MIN_RUNS } from '../baseline/warm-up.js';
import type { ColumnPortrait, Value } from '../deliveries/model.js';
import { formatNumber, formatShare } from '../describe-drift.js';
import type { Seen, Series, SignEntry, Track } from './model.js';
import { namesThePeriod } from './roles.js';
import { shareOfValues, shareReading, shareTrack } from './shares.js';

/** A value is followed if it is in most of the latest deliveries, with this share on average. */
const REGULAR = { deliveries: 14, presence: 0.75, share: 0.02, most: 25 };
/** With fewer earlier deliveries than this, most values are new. */
const ENOUGH_TO_KNOW = 2;

/** The deliveries whose values can be compared with the last one's. A month's name is meant to change. */
function comparable({ seen }: Series): (Seen | undefined)[] {
  const earlier = seen.map(({ column }) => column);
  const last = earlier.pop();
  const changes = namesThePeriod(earlier);
  return seen.map((each) => (!changes && each.column.sensitive === last?.sensitive ? each : undefined));
}

function countIn({ common, distinct }: ColumnPortrait, value: Value): number {
  const listed = common.find(([other]) => other === value)?.[1];
  // One that is not listed is at most as common as the last that is.
  return listed ?? (distinct > common.length ? (common.at(-1)?.[1] ?? 0) / 2 : 0);
}

/** A track for each value that is usually common. `gone` asks for those that the last delivery lacks. */
function regulars(series: Series, gone: boolean): Track[] {
  const seen = comparable(series);
  const since = Math.max(
    0,
    seen.length - 1 - REGULAR.deliveries,
    seen.findLastIndex((each) => each?.isAccepted),
  );
  const latest = seen.slice(since, -1).flatMap((each) => each?.column ?? []);
  const shares = new Map<Value, number[]>();
  for (const { common, count } of latest) {
    for (const [value, times] of common) shares.set(value, [...(shares.get(value) ?? []), times / count]);
  }
  return [...shares]
    .filter(([, each]) => each.length >= REGULAR.presence * latest.length)
    .map(([value, each]) => [value, (mean(each) * each.length) / latest.length] as const)
    .filter(([, share]) => share >= REGULAR.share)
    .sort((a, b) => b[1] - a[1])
    .slice(0, REGULAR.most)
    .filter(([value]) => (series.countOf(value) === 0) === gone)
    .map(([subject]) => {
      const readings = seen.map((each, at) => {
        if (!each) return undefined;
        const count = at === seen.length - 1 ? series.countOf(subject) : countIn(each.column, subject);
        const reading = shareReading(count, each.column.count);
        return reading && { ...reading, figure: count / each.portrait.size };
      });
      if (!gone) return shareTrack(readings, { subject, floor: 0.035 });
      // Where each delivery has a row or two for every shop, chance has no say in whether a shop is there.
      const isFixed = latest.length >= MIN_RUNS && new Set(latest.map((column) => countIn(column, subject))).size === 1;
      return shareTrack(readings, { subject, least: 0, chance: isFixed ? 0.2 : 1 });
    });
}

/**
 * For each delivery, its common values that no earlier one had. One that has turned out to be a regular was never news.
 */
function newcomers(series: Series): (ColumnPortrait['common'] | undefined)[] {
  const all = comparable(series);
  const lastSeen = new Map(
    all.slice(0, -1).flatMap((each, at) => (each?.column.common ?? []).map(([value]) => [value, at] as const)),
  );
  const known = new Set<Value>();
  let earlier = 0;
  return all.map((each, at) => {
    if (!each) return undefined;
    const fresh = each.column.common.filter(([value]) => !known.has(value));
    for (const [value] of fresh) known.add(value);
    const passing = fresh.filter(([value]) => (lastSeen.get(value) ?? at) - at < REGULAR.deliveries);
    return earlier++ < ENOUGH_TO_KNOW || each.isAccepted ? undefined : passing;
  });
}

const total = (common: ColumnPortrait['common']): number => common.reduce((sum, [, times]) => sum + times, 0);

/** `read` gives a count and what it is a share of. */
function newShare(
  series: Series,
  read: (fresh: ColumnPortrait['common'], column: ColumnPortrait) => [number, number],
): Track[] {
  const fresh = newcomers(series);
  const readings = series.seen.map(({ column }, at) => fresh[at] && shareReading(...read(fresh[at], column)));
  return [shareTrack(readings, { subject: fresh.at(-1)?.[0]?.[0], least: 0.04 })];
}

export const MISSING_VALUE: SignEntry = {
  measure: 'missing_value',
  suits: ['text'],
  tracks: (series) => regulars(series, true),
  side: 'down',
  tails: 'thin',
  borneOutBy: 'new_value',
  problem: 'a value that is usually there is missing',
  words: ({ subject, usual }) => `${subject} is missing; it is usually ${formatShare(usual)} of the rows.`,
};

export const COMMON_VALUES: SignEntry[] = [
  { ...MISSING_VALUE, suits: ['number'] },
  {
    measure: 'new_value',
    suits: ['text', 'number'],
    tracks: (series) => newShare(series, ([first], { count }) => [first && first[1] > 1 ? first[1] : 0, count]),
    side: 'up',
    tails: 'heavy',
    problem: 'a new value takes a large share',
    words: ({ subject, figure }) => `${subject} is new, and is ${formatShare(figure)} of the values.`,
  },
  {
    measure: 'new_values',
    suits: ['text'],
    // Only the common values are known, and they stand for all.
    tracks: (series) => newShare(series, (fresh, { common }) => [total(fresh), total(common)]),
    side: 'up',
    tails: 'heavy',
    problem: 'many values are new',
    words: ({ subject, figure, usual }) =>
      `${formatShare(figure)} of the values are new, such as ${subject}; usually ${formatShare(usual)}.`,
  },
  {
    measure: 'value_share',
    suits: ['text', 'number'],
    tracks: (series) => regulars(series, false),
    tails: 'heavy',
    problem: 'a common value has an unusual share',
    words: ({ subject, figure, usual }) =>
      `${subject} is ${formatShare(figure)} of the rows; it is usually ${formatShare(usual)}.`,
  },
];

export const VARIETY: SignEntry[] = [
  {
    measure: 'commonest',
    suits: ['text', 'number', 'time'],
    tracks: ({ seen }) => {
      const [subject, times = 0] = seen.at(-1)?.column.common[0] ?? [];
      const track = shareOfValues(seen, ({ column }) => column.common[0]?.[1] ?? 0);
      // In a handful of rows any value has a large share.
      return times > 2 ? [{ ...track, subject, floor: 0.035 }] : [];
    },
    side: 'up',
    tails: 'heavy',
    problem: 'one value fills an unusual share',
    words: ({ subject, figure, usual }) =>
      `${subject} is ${formatShare(figure)} of the values; the commonest is usually ${formatShare(usual)}.`,
  },
  {
    measure: 'distinct',
    suits: ['text', 'number', 'time'],
    tracks: ({ seen }) => [distinctTrack(seen)],
    growsWithRows: true,
    followsDuplicates: true,
    tails: 'heavy',
    problem: 'there are unusually few or many different values',
    words: ({ figure, usual }) =>
      `there are ${formatNumber(Math.round(figure))} different values; usually ${formatNumber(Math.round(usual))}.`,
  },
];

/**
 * More rows bring as many more ids, but no more countries. How often a value repeats tells which of the two a column
 * is like, and so how many different values its number of rows should bring.
 */
function distinctTrack(seen: Seen[]): Track {
  const earlier = seen.slice(0, -1).filter(({ column }) => column.count > 0);
  const growth = Math.sqrt(1 - mean(earlier.map(({ column }) => 1 - column.distinct / column.count)));
  const readings = seen.map(({ column: { distinct, count } }) =>
    count > 0 ? { figure: distinct, scaled: Math.log(distinct) - growth * Math.log(count), rows: 1 } : undefined,
  );
  // One value more or less is chance.
  const usual = mean(earlier.map(({ column }) => column.distinct));
  return { readings, chance: 0.7 / Math.sqrt(usual), floor: 0.03, least: 2, trends: true };
}
