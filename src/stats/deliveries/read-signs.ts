import type { Seen, Series, SignEntry, Track } from '../table/model.js';
import { SIGNS } from '../table/signs.js';
import { isFromFirstWeek, peersOf, teaches } from './history.js';
import { type ColumnPortrait, type PastDelivery, type Portrait, type Sample, type Value, WHOLE } from './model.js';
import { countValues, keptAs } from './portray.js';
import { type Places, type Surprise, surpriseOf } from './surprise.js';

export interface Occasion {
  at: number;
  repeats: boolean;
  sample: Sample;
  portrait: Portrait;
  /** The one nearest in time last. */
  past: PastDelivery[];
  gapMs: number;
  worth: number;
  applies(column: string, sign: SignEntry): boolean;
  watches: Series['watches'];
}

export interface ReadSign extends Surprise {
  sign: SignEntry;
  subject?: Value;
  columns?: string[];
}

const NO_COLUMN: ColumnPortrait = {
  name: WHOLE,
  family: 'text',
  count: 0,
  distinct: 0,
  repeated: 0,
  common: [],
  traits: {},
};

/** How surprising each sign is, for the delivery as a whole and for each of its columns, in the table's order. */
export function readSigns(occasion: Occasion): Map<string, ReadSign[]> {
  const { at, past, portrait, gapMs, worth } = occasion;
  const byName = past.map((each) => new Map([NO_COLUMN, ...each.portrait.columns].map((one) => [one.name, one])));
  const peers = peersOf(past, at, gapMs);
  const firstAt = Math.min(...past.map((each) => each.at));
  const isPeer = new Set(peers.slice(0, 3).flat());

  const slackMs = worth === 1 ? 0 : Math.max(1, worth) * gapMs;

  const read = (column: ColumnPortrait): ReadSign[] => {
    const earlier = past.flatMap((each, step) => {
      const then = byName[step]?.get(column.name);
      const isAlike = then && (then.family === column.family || then.count === 0 || column.count === 0);
      const counts = teaches(each, column.name) || (isPeer.has(each) && isFromFirstWeek(each, firstAt, gapMs));
      return isAlike && counts ? { each, step, seen: seenIn(each, then) } : [];
    });
    const seen: Seen[] = [
      ...earlier.map((one) => one.seen),
      { at, repeats: occasion.repeats, isAccepted: false, isClean: true, portrait, column },
    ];
    const positions = new Map(earlier.map(({ each }, position) => [each, position]));
    const places: Places = {
      steps: [...earlier.map(({ step }) => step), past.length],
      turns: new Set(earlier.flatMap(({ each }, position) => (each.turn ? position : []))),
      repeats: new Set(seen.flatMap(({ repeats }, position) => (repeats ? position : []))),
      peers: peers.map((group) => group.flatMap((each) => positions.get(each) ?? [])),
    };
    const series: Series = {
      seen,
      gapMs,
      slackMs,
      watches: occasion.watches,
      countOf: counter(occasion.sample, column),
    };
    const suits = (sign: SignEntry): boolean =>
      column === NO_COLUMN ? sign.suits.length === 0 : sign.suits.includes(column.family);
    const all = SIGNS.filter((sign) => suits(sign) && occasion.applies(column.name, sign)).flatMap((sign) =>
      sign.tracks(series).flatMap((track) => {
        if (worth < 1 && !holdsForPart(track)) return [];
        const surprise = surpriseOf(column === NO_COLUMN ? track : coarsened(track, portrait), sign, places);
        return surprise ? { ...surprise, sign, subject: track.subject, columns: track.columns } : [];
      }),
    );
    return all.map((one) => {
      const support = one.evidence > 0 && all.find(({ sign }) => sign.measure === one.sign.borneOutBy);
      // Any sign has an evidence of about 1 by chance.
      return support ? { ...one, evidence: one.evidence + Math.max(0, support.evidence - 1) } : one;
    });
  };
  return new Map([NO_COLUMN, ...portrait.columns].map((column) => [column.name, read(column)]));
}

function seenIn(delivery: PastDelivery, column: ColumnPortrait): Seen {
  const { at, portrait, repeats, struck, turn, decision } = delivery;
  const isClean = struck.every((name) => teaches(delivery, name));
  return {
    at,
    portrait,
    column,
    repeats: repeats > 0,
    isClean,
    isAccepted: struck.length > 0 && (turn ?? decision) !== undefined,
  };
}

/**
 * A part of a delivery has a mix of its own. But it has no older rows than the whole, and nothing that no whole had.
 */
function holdsForPart({ isShare, isAge, readings }: Track): boolean {
  return isAge ?? (isShare === true && readings.slice(0, -1).every((reading) => !reading?.figure));
}

/** In a sorted file that was skimmed, a share moves by a whole stretch when a stretch comes to lie across a border. */
function coarsened(track: Track, { grain }: Portrait): Track {
  return grain && track.isShare ? { ...track, least: Math.max(track.least ?? 0, 1.5 * grain) } : track;
}

function counter({ columns }: Sample, { name, common, distinct }: ColumnPortrait): Series['countOf'] {
  const listed = new Map(common);
  const column = columns.find((each) => each.name === name);
  let all: Map<Value, number> | undefined;
  return (value) => {
    if (listed.has(value) || distinct === common.length || !column) return listed.get(value) ?? 0;
    all ??= new Map([...countValues(column)].map(([each, times]) => [keptAs(each, column), times]));
    return all.get(value) ?? 0;
  };
}
