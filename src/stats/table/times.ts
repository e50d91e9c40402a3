import { mean, quantile } from '../baseline/arithmetic.js';
import { formatSpan } from '../deliveries/words.js';
import type { Series, SignEntry, Track } from './model.js';
import { extremes } from './numbers.js';
import { traitSign } from './shares.js';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const LEAST_FLOOR = 15 * 60_000;

/** A run that is late by half the time between deliveries is no news. One that is a whole delivery behind is. */
const floorOf = (gapMs: number): number => Math.max(LEAST_FLOOR, gapMs / 8);

function jumpiness(values: number[]): number {
  return quantile(
    values.slice(1).map((value, at) => Math.abs(value - (values[at] ?? 0))),
    0.5,
  );
}

/** The age of one of the quantiles. Times that stay put, such as dates of birth, are followed as they are. */
function ageTrack({ seen, gapMs }: Series, position: number): Track[] {
  const earlier = seen
    .slice(0, -1)
    .flatMap(({ at, repeats, column: { quantiles } }) => (quantiles && !repeats ? { at, quantiles } : []));
  const times = earlier.map(({ quantiles }) => quantiles[position] ?? 0);
  const stayPut = jumpiness(times) < jumpiness(earlier.map(({ at }, index) => at - (times[index] ?? 0)));
  const readings = seen.map(({ at, repeats, column: { quantiles, count } }) => {
    const time = repeats ? undefined : quantiles?.[position];
    return time === undefined ? undefined : { figure: at - time, scaled: (stayPut ? 0 : at) - time, rows: count };
  });
  const chance = mean(earlier.map(({ quantiles }) => (quantiles[18] ?? 0) - (quantiles[2] ?? 0))) / 2;
  return [{ readings, chance, floor: floorOf(gapMs), trends: true }];
}

function age(measure: string, position: number, rows: string, verb: string): SignEntry {
  const tell = (ms: number): string => (ms < 0 ? `${formatSpan(-ms)} ahead` : `${formatSpan(ms)} old`);
  return {
    measure,
    suits: ['time'],
    tracks: (series) => ageTrack(series, position),
    examples: (cells, isOlder) => extremes(cells, !isOlder),
    growsWithRows: true,
    movesWithTime: true,
    revealing: true,
    problem: `the age in hours of ${rows} is unusual`,
    unit: HOUR,
    words: ({ figure, usual }) => `${rows} ${verb} ${tell(figure)}; usually ${tell(usual)}.`,
  };
}

export const TIMES: SignEntry[] = [
  age('age', 10, 'the middle row', 'is'),
  age('oldest', 1, 'the oldest rows', 'are'),
  age('newest', 19, 'the newest rows', 'are'),
  {
    measure: 'time_span',
    suits: ['time'],
    tracks: ({ seen, gapMs }) => {
      const readings = seen.map(({ column: { quantiles, count } }) => {
        const figure = quantiles && (quantiles[19] ?? 0) - (quantiles[1] ?? 0);
        return figure === undefined ? undefined : { figure, scaled: Math.asinh(figure / floorOf(gapMs)), rows: count };
      });
      return [{ readings, chance: 0.7, floor: 0.08 }];
    },
    growsWithRows: true,
    tails: 'heavy',
    problem: 'the rows cover an unusual number of hours',
    unit: HOUR,
    words: ({ figure, usual }) => `the rows cover ${formatSpan(figure)}; usually ${formatSpan(usual)}.`,
  },
  traitSign('midnight', ['time'], 'have no time of day', (value: number) => value % DAY === 0, { tails: 'heavy' }),
];
