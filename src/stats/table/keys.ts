import { mean, quantile } from '../baseline/arithmetic.js';
import type { ColumnPortrait } from '../deliveries/model.js';
import { formatShare } from '../describe-drift.js';
import type { Seen, SignEntry, Track } from './model.js';
import { namesNoQuantity } from './roles.js';
import { shareOfValues, shareReading, shareTrack } from './shares.js';

type Overlap = (column: ColumnPortrait, before: ColumnPortrait) => boolean[];

/** Whether the column has had no value twice, or next to none. */
function isKey(seen: Seen[]): boolean {
  const earlier = seen.slice(0, -1).map(({ column }) => column);
  const isNamed = earlier.some(({ name, family }) => family === 'text' || namesNoQuantity(name));
  return isNamed && mean(earlier.map(({ repeated }) => repeated)) < 0.002;
}

/** Of unique values a portrait lists the least, so the same keys give the same list. */
const listedAgain: Overlap = ({ common }, before) =>
  common.map(([value]) => before.common.some(([other]) => other === value));

/** Keys that count up start where the last delivery's ended. This also shows in a sample of many rows. */
const notCountedOn: Overlap = ({ quantiles = [] }, before) =>
  quantiles.map((value) => value < (before.quantiles?.at(-1) ?? Number.NEGATIVE_INFINITY));

function overlapTrack(seen: Seen[], overlap: Overlap): Track[] {
  const readings = seen.map(({ column, repeats }, at) => {
    const before = seen[at - 1]?.column;
    const all = before && !repeats ? overlap(column, before) : [];
    return shareReading(all.filter(Boolean).length, all.length);
  });
  const earlier = readings.slice(0, -1).flatMap((reading) => reading?.figure ?? []);
  return quantile(earlier, 0.9) === 0 ? [shareTrack(readings, { least: 0.3 })] : [];
}

export const KEYS: SignEntry[] = [
  {
    measure: 'duplicate_keys',
    suits: ['text', 'number'],
    tracks: ({ seen }) =>
      isKey(seen) ? [{ ...shareOfValues(seen, ({ column }) => column.repeated * column.count), least: 0.005 }] : [],
    examples: (cells) => {
      const value = cells.find((cell, at) => cell !== null && cells.indexOf(cell) < at);
      return cells.flatMap((cell, at) => (cell === value ? at : []));
    },
    followsDuplicates: true,
    side: 'up',
    problem: 'values that are usually unique repeat',
    words: ({ figure }) => `${formatShare(figure)} of the values repeat an earlier one; usually each is there once.`,
  },
  {
    measure: 'reused_keys',
    suits: ['text', 'number'],
    tracks: ({ seen, slackMs }) =>
      isKey(seen) && slackMs === 0 ? [listedAgain, notCountedOn].flatMap((each) => overlapTrack(seen, each)) : [],
    movesWithTime: true,
    side: 'up',
    problem: 'keys that are usually new go back to earlier ones',
    words: () => 'the keys go back to those of earlier deliveries; usually each delivery has new ones.',
  },
];
