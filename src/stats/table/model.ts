import type { Occasion, StatisticKind } from '../baseline/model.js';
import type { ColumnPortrait, Family, PastDelivery, Portrait, Value } from '../deliveries/model.js';
import type { ColumnProfile } from '../profile-model.js';

// A statistic is judged in one of three ways. A ranged one is exact, and has a range that is learned by hour, weekday
// and season. A sign is read from the portraits of deliveries, and all of a delivery's signs give one verdict. An
// event, such as a missing column, is a drift by itself.

/** The other statistics of the same column, or of the same input or output, by measure. */
export type Neighbours = (measure: string) => number | undefined;

export interface RangedEntry {
  /** The last part of its name. */
  measure: string;
  kind: StatisticKind;
  /** Absent for a statistic of a whole input or output, which the run counts as it goes. */
  ofColumn?(column: ColumnProfile, rows: number): number | string | undefined;
  /** Whether it gets a range in a job that does not say what to watch. */
  watched?(column: string, neighbours: Neighbours): boolean;
  /** The rows behind it, which tell how far chance alone moves it. */
  sample?(neighbours: Neighbours): Pick<Occasion, 'rows' | 'stddev' | 'least'>;
  /** It tells of the column's values, and so is kept back for a sensitive one. */
  revealing?: true;
}

/** One delivery, with the column that a sign is asked about. */
export interface Seen {
  at: number;
  /** Its rows are those of an earlier delivery. */
  repeats: boolean;
  /** It drifted, and was then taken as right. */
  isAccepted: boolean;
  /** All of its columns are learned from. */
  isClean: boolean;
  portrait: Portrait;
  column: ColumnPortrait;
}

/** A column in the deliveries that it can learn from, oldest first, and last in the one being judged. */
export interface Series {
  seen: Seen[];
  /** The usual time between deliveries. */
  gapMs: number;
  /** How much older or newer than usual the last one's rows may be, for holding more or less than one delivery. */
  slackMs: number;
  /** How often the last one has a value, be it common there or not. */
  countOf(value: Value): number;
  /** Whether the job watches a column for missing values. */
  watches(column: string): boolean;
}

export interface Reading {
  /** As people are told it. */
  figure: number;
  /** On a scale where an equal step is equally surprising at any level. */
  scaled: number;
  /** The rows behind it. */
  rows: number;
}

/** One number, followed through a series. */
export interface Track {
  /** One for each delivery of the series that has it. */
  readings: (Reading | undefined)[];
  /** How far chance moves a reading of one row, on the scale. */
  chance: number;
  /** However steady the readings, they are taken to vary this much. */
  floor: number;
  /** A figure nearer than this to the usual one is no news. */
  least?: number;
  isShare?: true;
  isAge?: true;
  /** It may rise or fall steadily. */
  trends?: true;
  /** The value from the data that it follows. */
  subject?: Value;
  /** For a sign of the whole delivery: the columns that moved it most. */
  columns?: string[];
}

export interface Told {
  figure: number;
  usual: number;
  /** The track's subject or columns, ready for a sentence. */
  subject: string;
}

export interface SignEntry {
  measure: string;
  /** With none, it is a sign of the delivery as a whole. */
  suits: Family[];
  /** Counted for each portrait. Rows that have it are the examples. */
  trait?(value: Value): boolean;
  tracks(series: Series): Track[];
  /** The positions of the cells that show it best, if its trait or subject does not tell. */
  examples?(cells: (Value | null)[], hasRisen: boolean): number[];
  /** It is larger for several deliveries together than for one. */
  growsWithRows?: true;
  /** Duplicate rows move it too, and then they are what is told. */
  followsDuplicates?: true;
  /** It follows a level, which may be far from today's in an old delivery. */
  movesWithTime?: true;
  /** It is told only where no column has drifted by itself. */
  isLastResort?: true;
  /** Only a move this way is a sign. */
  side?: 'up' | 'down';
  /** How far clean data strays here now and then. With `heavy` tails a move must be larger to mean as much. */
  tails?: 'thin' | 'heavy';
  /** Another sign of the column that bears this one out, and whose evidence is added to its own. */
  borneOutBy?: string;
  /** Its figures tell of the column's values, and so are kept back for a sensitive one. */
  revealing?: true;
  /** For an alert: no figure, no value. */
  problem: string;
  /** What the alert's figures are divided by. */
  unit?: number;
  words(told: Told): string;
}

export interface Happened {
  column: string;
  words: string;
}

/** Something that either happened or did not, and is a drift by itself. */
export interface EventEntry {
  measure: string;
  problem: string;
  find(portrait: Portrait, past: PastDelivery[]): Happened[];
}
