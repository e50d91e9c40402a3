import type { ColumnPortrait } from '../deliveries/model.js';
import { formatShare } from '../describe-drift.js';
import { KEYS } from './keys.js';
import type { SignEntry } from './model.js';
import { LEVELS, SPOILED_NUMBERS } from './numbers.js';
import { shareReading, shareTrack, unheardOf } from './shares.js';
import { SPOILED_CELLS } from './spoiled-cells.js';
import { MAKE_UP, SPOILED_TEXT } from './text.js';
import { TIMES_OF_DAY } from './time-of-day.js';
import { TIMES } from './times.js';
import { COMMON_VALUES, MISSING_VALUE, VARIETY } from './values.js';

const isVaried = ({ count, repeated }: ColumnPortrait): boolean => count > 0 && repeated < 0.3;

const DUPLICATE_ROWS: SignEntry = {
  measure: 'duplicate_rows',
  suits: [],
  tracks: ({ seen }) => {
    const readings = seen.map(({ portrait: { duplicates, size } }) => shareReading(duplicates * size, size));
    const track = shareTrack(readings, { least: 0.005 });
    // Rows with an id or a measurement are not alike by chance, so there a single pair is news.
    return [seen.at(-2)?.portrait.columns.some(isVaried) ? unheardOf(track, 0.4) : track];
  },
  side: 'up',
  problem: 'an unusual share of the rows are duplicates',
  words: ({ figure, usual }) => `${formatShare(figure)} of the rows are duplicates; usually ${formatShare(usual)}.`,
};

const NULLS: SignEntry = {
  measure: 'null_rate',
  suits: ['text', 'number', 'time'],
  tracks: ({ seen }) => {
    const readings = seen.map(({ portrait, column }) => shareReading(portrait.size - column.count, portrait.size));
    return [unheardOf(shareTrack(readings), 0.9)];
  },
  examples: (cells, hasRisen) => cells.flatMap((cell, at) => ((cell === null) === hasRisen ? at : [])),
  problem: 'an unusual share of the rows have no value',
  words: ({ figure, usual }) => `${formatShare(figure)} of the rows have no value; usually ${formatShare(usual)}.`,
};

/** One fault shows in several signs. The earlier of them says more of the cause, and is the one that is told. */
export const SIGNS: SignEntry[] = [
  DUPLICATE_ROWS,
  SPOILED_CELLS,
  NULLS,
  MISSING_VALUE,
  ...SPOILED_TEXT,
  ...SPOILED_NUMBERS,
  ...TIMES,
  ...TIMES_OF_DAY,
  ...LEVELS,
  ...COMMON_VALUES,
  ...KEYS,
  ...VARIETY,
  ...MAKE_UP,
];
