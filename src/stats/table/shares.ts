import type { Family, Value } from '../deliveries/model.js';
import { formatShare } from '../describe-drift.js';
import type { Reading, Seen, SignEntry, Track } from './model.js';

export type TraitOptions = Partial<SignEntry> & { ifUnheardOf?: number };

/** On Anscombe's scale, where chance moves any share by one over the root of its rows, also a share of few. */
export function shareReading(count: number, rows: number): Reading | undefined {
  if (rows === 0) return undefined;
  const figure = Math.min(1, count / rows);
  return { figure, scaled: 2 * Math.asin(Math.sqrt((figure * rows + 0.375) / (rows + 0.75))), rows };
}

export function shareTrack(readings: Track['readings'], more: Partial<Track> = {}): Track {
  return { readings, isShare: true, chance: 1, floor: 0.02, least: 0.02, ...more };
}

export function shareOfValues(seen: Seen[], count: (seen: Seen) => number): Track {
  return shareTrack(seen.map((each) => shareReading(count(each), each.column.count)));
}

/** Narrows a track of something that has never been there, and that clean data has no reason to bring. */
export function unheardOf(track: Track, chance: number): Track {
  const earlier = track.readings.slice(0, -1).filter(Boolean);
  return earlier.length >= 20 && earlier.every((reading) => reading?.figure === 0) ? { ...track, chance } : track;
}

/** The share of a column's values that have some trait. `phrase` follows "values". */
export function traitSign<Kind extends Value>(
  measure: string,
  suits: Family[],
  phrase: string,
  trait: (value: Kind) => boolean,
  { ifUnheardOf = 1, ...more }: TraitOptions = {},
): SignEntry {
  return {
    measure,
    suits,
    trait: trait as SignEntry['trait'],
    tracks: ({ seen }) => [
      unheardOf(
        shareOfValues(seen, ({ column }) => column.traits[measure] ?? 0),
        ifUnheardOf,
      ),
    ],
    problem: `an unusual share of the values ${phrase}`,
    words: ({ figure, usual }) => `${formatShare(figure)} of the values ${phrase}; usually ${formatShare(usual)}.`,
    ...more,
  };
}
