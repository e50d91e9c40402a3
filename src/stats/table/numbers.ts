import { mean, quantile, toScale } from '../baseline/arithmetic.js';
import type { Value } from '../deliveries/model.js';
import { formatNumber } from '../describe-drift.js';
import type { Seen, Series, SignEntry, Track } from './model.js';
import { namesNoQuantity } from './roles.js';
import { traitSign } from './shares.js';
import { sizeTrack } from './text.js';

/** With this floor a steady column drifts at a move of about 15 %, as its mean does. */
const LEVEL_FLOOR = 0.03;
const JUMP_FLOOR = 0.3;
const STAND_IN = /^(?:-1|-9{2,}|9{4,})$/;

/** Not an id, a time, or a count that goes on from one delivery to the next. */
function isQuantity({ seen }: Series): boolean {
  const { name = '', quantiles = [], count = 0, distinct } = seen.at(-2)?.column ?? {};
  const span = (quantiles.at(-1) ?? 0) - (quantiles[0] ?? 0) + 1;
  const isSequence = count >= 20 && distinct === count && span <= 1.01 * (seen.at(-2)?.portrait.rows ?? 0);
  return !namesNoQuantity(name) && !(isSequence && quantiles.every(Number.isInteger));
}

const ofQuantities =
  (tracks: (seen: Seen[]) => Track[]): SignEntry['tracks'] =>
  (series) =>
    isQuantity(series) ? tracks(series.seen) : [];

/** Follows what `read` makes of the quantiles, on a scale where a far tail weighs little. */
function quantileTrack(seen: Seen[], read: (scaled: number[], plain: number[]) => [number, number]): Track[] {
  const sizes = seen.slice(0, -1).flatMap(({ column }) => column.sizes?.mean ?? []);
  if (sizes.length === 0) return [];
  const knee = Math.exp(quantile(sizes, 0.5)) / 2;
  const all = seen.map(({ column }) => column.quantiles?.map((value) => toScale(value, knee)));
  const widths = all.slice(0, -1).flatMap((scaled) => (scaled ? (scaled.at(-1) ?? 0) - (scaled[0] ?? 0) : []));
  const readings = seen.map(({ column }, at) => {
    if (!all[at] || !column.quantiles) return undefined;
    const [scaled, figure] = read(all[at], column.quantiles);
    return { scaled, figure, rows: column.count };
  });
  // Quantiles that lie on one common value stand still, until chance makes them jump to the next.
  const jumps = mean(seen.slice(0, -1).map(({ column }) => (column.common[0]?.[1] ?? 0) / (column.count || 1))) > 0.2;
  return [
    {
      readings,
      chance: Math.max(mean(widths) / 3, jumps ? 1 : 0),
      floor: jumps ? JUMP_FLOOR : LEVEL_FLOOR,
      trends: true,
    },
  ];
}

/** The positions of the numbers, the greatest or the least first. */
export function extremes(cells: (Value | null)[], greatestFirst: boolean): number[] {
  const positions = cells.flatMap((cell, at) => (Number.isFinite(cell) ? at : []));
  return positions.sort((a, b) => (greatestFirst ? -1 : 1) * (Number(cells[a]) - Number(cells[b])));
}

/** Judged by the mean of a band of quantiles, which moves less abruptly than one of them. Told by its middle one. */
function band(measure: string, from: number, to: number, problem: string, tell: (figure: string) => string): SignEntry {
  return {
    measure,
    suits: ['number'],
    tracks: ofQuantities((seen) =>
      quantileTrack(seen, (scaled, plain) => [mean(scaled.slice(from, to + 1)), plain[(from + to) / 2] ?? 0]),
    ),
    examples: to < 6 || from > 14 ? extremes : undefined,
    tails: 'heavy',
    movesWithTime: true,
    revealing: true,
    problem,
    words: ({ figure, usual }) => `${tell(formatNumber(figure))}; usually ${formatNumber(usual)}.`,
  };
}

const STAND_INS = traitSign(
  'stand_ins',
  ['number'],
  'are stand-ins such as -1 or 9999',
  (value) => STAND_IN.test(String(value)),
  {
    side: 'up',
    ifUnheardOf: 0.7,
    revealing: true,
  },
);
const NEGATIVE = traitSign('negative', ['number'], 'are negative', (value: number) => value < 0, { revealing: true });

/** Values that wander, as temperatures do, cross zero in the course of things once they are near it. */
function nearZero(track: Track, { seen }: Series): Track {
  const lows = seen.slice(0, -1).flatMap(({ column }) => column.quantiles?.[2] ?? []);
  const wander = quantile(lows, 0.9) - quantile(lows, 0.1);
  const isNear = Math.min(...lows.slice(-5)) < wander / 3 && wander > 0;
  return isNear ? { ...track, floor: 0.2 } : track;
}

export const SPOILED_NUMBERS: SignEntry[] = [
  traitSign('non_finite_rate', ['number'], 'are NaN or infinite', (value) => !Number.isFinite(value), {
    side: 'up',
    ifUnheardOf: 0.4,
  }),
  ...[STAND_INS, NEGATIVE].map((sign) => ({
    ...sign,
    tracks: (series: Series) => sign.tracks(series).map((track) => nearZero(track, series)),
  })),
  traitSign('zero', ['number'], 'are zero', (value) => value === 0, { tails: 'heavy', revealing: true }),
];

export const LEVELS: SignEntry[] = [
  band('median', 6, 14, 'the middle values have moved', (figure) => `the median is ${figure}`),
  {
    measure: 'size',
    suits: ['number'],
    tracks: ofQuantities((seen) => [sizeTrack(seen, LEVEL_FLOOR)]),
    movesWithTime: true,
    revealing: true,
    problem: 'the values are unusually large or small',
    words: ({ figure, usual }) =>
      `a typical value, without its sign and the zeros, is ${formatNumber(figure)}; usually ${formatNumber(usual)}.`,
  },
  band('low_values', 1, 3, 'the low values have moved', (figure) => `the lowest tenth ends at ${figure}`),
  band('high_values', 17, 19, 'the high values have moved', (figure) => `the highest tenth starts at ${figure}`),
  {
    measure: 'spread',
    suits: ['number'],
    tracks: ofQuantities((seen) =>
      quantileTrack(seen, (scaled, plain) => [
        mean(scaled.slice(14, 19)) - mean(scaled.slice(2, 7)),
        (plain[15] ?? 0) - (plain[5] ?? 0),
      ]),
    ),
    tails: 'heavy',
    movesWithTime: true,
    revealing: true,
    problem: 'the values are unusually close together or far apart',
    words: ({ figure, usual }) =>
      `the middle half of the values spans ${formatNumber(figure)}; usually ${formatNumber(usual)}.`,
  },
  traitSign('whole_numbers', ['number'], 'are whole numbers', Number.isInteger, { tails: 'heavy' }),
];
