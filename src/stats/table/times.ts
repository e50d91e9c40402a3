import { DAY, HOUR, MINUTE } from '../../support/duration.js';
import { mean, quantile } from '../baseline/arithmetic.js';
import { formatSpan } from '../deliveries/words.js';
import type { Series, SignEntry, Track } from './model.js';
import { extremes } from './numbers.js';
import { traitSign } from './shares.js';

const LEAST_FLOOR = 15 * MINUTE;
/** The position among the quantiles of the last twentieth. */
const NEWEST = 19;
/** Rows that cover the time of more deliveries than this are a history. */
const HISTORY_GAPS = 5;

/** A run that is late by half the time between deliveries is no news. One that is a whole delivery behind is. */
const floorOf = (gapMs: number): number => Math.max(LEAST_FLOOR, gapMs / 8);

function jumpiness(values: number[]): number {
  return quantile(
    values.slice(1).map((value, at) => Math.abs(value - (values[at] ?? 0))),
    0.5,
  );
}

/** The age of one of the quantiles. Times that stay put, such as dates of birth, are followed as they are. */
function ageTrack({ seen, gapMs, slackMs }: Series, quantileAt: number): Track[] {
  const earlier = seen
    .slice(0, -1)
    .flatMap(({ at, repeats, column: { quantiles, count } }) =>
      quantiles && !repeats ? { at, quantiles, count } : [],
    );
  const span =
    quantile(
      earlier.slice(-3).map(({ quantiles }) => (quantiles[18] ?? 0) - (quantiles[2] ?? 0)),
      0.5,
    ) || 0;
  // In a table that keeps its history, only the very newest rows tell whether it is up to date.
  const isEdge = quantileAt === NEWEST && span > HISTORY_GAPS * gapMs;
  const position = isEdge ? NEWEST + 1 : quantileAt;
  const times = earlier.map(({ quantiles }) => quantiles[position] ?? 0);
  const stayPut = jumpiness(times) < jumpiness(earlier.map(({ at }, index) => at - (times[index] ?? 0)));
  const readings = seen.map(({ at, repeats, column: { quantiles, count } }) => {
    const time = repeats ? undefined : quantiles?.[position];
    return time === undefined ? undefined : { figure: at - time, scaled: (stayPut ? 0 : at) - time, rows: count };
  });
  const chance = isEdge ? 0 : mean(earlier.map(({ quantiles }) => (quantiles[18] ?? 0) - (quantiles[2] ?? 0))) / 2;
  const floor = Math.max(floorOf(gapMs), isEdge ? (3 * span) / (earlier.at(-1)?.count ?? 1) : span / 40);
  return [{ readings, chance, floor, least: slackMs, trends: true, isAge: true }];
}

function age(measure: string, position: number, rows: string, verb: string): SignEntry {
  return {
    measure,
    suits: ['time'],
    tracks: (series) => ageTrack(series, position),
    examples: (cells, isOlder) => extremes(cells, !isOlder),
    movesWithTime: true,
    revealing: true,
    problem: `the age in hours of ${rows} is unusual`,
    unit: HOUR,
    words({ figure, usual }) {
      // A date in a file's name is taken at its start, so that day's rows have no age to tell.
      if (figure >= 0 && usual >= 0) return `${rows} ${verb} ${formatSpan(figure)} old; usually ${formatSpan(usual)}.`;
      return `${rows} ${verb} ${formatSpan(Math.abs(figure - usual))} ${figure > usual ? 'older' : 'newer'} than usual.`;
    },
  };
}

export const TIMES: SignEntry[] = [
  age('age', 10, 'the middle row', 'is'),
  age('oldest', 1, 'the oldest rows', 'are'),
  age('newest', NEWEST, 'the newest rows', 'are'),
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
