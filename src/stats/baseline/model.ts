import type { DriftSettings } from '../drift-settings.js';

/** What a statistic measures, which decides how far it may move. `other` is one that a job reports itself. */
export type StatisticKind = 'count' | 'rate' | 'mean' | 'duration' | 'other';

export interface Range {
  low: number;
  high: number;
}

/** All that is known of a value before it is seen. */
export interface Occasion {
  kind: StatisticKind;
  sensitivity: DriftSettings['sensitivity'];
  moment: Moment;
  /** The rows behind a rate or a mean: the fewer, the further chance alone moves it. */
  rows?: number;
  /** Of the rows behind a mean. */
  stddev?: number;
  least?: number;
  /** How many statistics of columns are judged with this one. Each is a chance of a false alarm. */
  rivals?: number;
  /** The value may as well be this many times the usual, as when a run takes three deliveries at once. */
  stretch?: number;
  /** What the stretch allows for is there to stay, as when a folder that is read whole gains a file. */
  grows?: boolean;
  /** No new level is accepted but by a person. */
  holdLevel?: boolean;
}

/** Where a time falls in one of the calendar's cycles. */
export interface Place {
  /** Names the cell that remembers this place: Tuesdays at nine, say. */
  key: string;
  /** Counts the turns of the cycle, such as weeks since 1970. */
  turn: number;
  /** Minutes since the cell's start. */
  minute: number;
}

export type Season = 'hour' | 'weekday' | 'weekHour';

export interface Moment {
  at: number;
  seasons: Record<Season, Place>;
  /** The ways in which this day can recur: 25 December, November's fourth Thursday, a month's last day. */
  days: (Place & { yearly: boolean })[];
}

/** The runs of one turn in one cell. A season keeps the first and any last; a day keeps how far they all strayed. */
export type SeasonVisit = [turn: number, firstMinute: number, first: number, lastMinute?: number, last?: number];
export type DayVisit = [turn: number, runs: number, deviation: number];

export interface Cell {
  /** Latest first. */
  visits?: SeasonVisit[];
  days?: DayVisit[];
  /** How much noisier than usual the runs here are. */
  noise?: number;
  /** The last turn in which a value here drifted. */
  strayed?: number;
}

/** A running regression through the origin: how much of a predicted change comes true. */
export type Gain = [xy: number, xx: number];

export interface Sides {
  below: number;
  above: number;
}

/** What the cells of a moment held for it, by the number of turns back. */
export type Echoes = Record<Season, (number | null)[]>;

export interface Spread {
  /** The mean size of an error, on the scale. */
  error: number;
  /** How much further than normal ones the errors on each side reach. */
  tails: Sides;
  /** The share of runs that began an incident. */
  incidents: number;
}

/** What the runs so far say of the next one. */
export interface Trend {
  runs: number;
  firstAt: number;
  lastAt: number;
  /** The usual time between runs. */
  gapMs: number;
  /** Values well above the knee are compared by ratio, others by difference. Null: all by difference. */
  knee: number | null;
  /** On the scale, as are `deviation` and `movedToday`. */
  level: number;
  /** How far the last run was from the level. */
  deviation: number;
  movedToday: number;
  gains: Record<'day' | 'week' | 'carry', Gain>;
  spread: Spread;
  /** Those of the last run. */
  echoes: Echoes;
  lastDay: number;
  /** Every value so far was a whole number. */
  whole: boolean;
  reachesZero: boolean;
  negatives: number;
  stddev?: number;
  /** The drifted runs in a row, all on one side. */
  streak?: { since: number; runs: number; errors: number[] };
  /** A level that was lately accepted by itself, which the values may yet return from. */
  shift?: { by: number; until: number };
  /** For this many more runs, any value between the level and this one, on the scale, is taken as the new level. */
  leeway?: { to: number; runs: number };
}

/** A statistic's first values, until there are enough for a range. */
export interface WarmUp {
  values: number[];
  firstAt: number;
  signed: boolean;
}

/**
 * What is remembered of one statistic. A run reads and writes only the core and the few cells of its own moment, and
 * each has a fixed size, so neither cost nor storage grows with the number of runs.
 */
export interface Baseline {
  core?: WarmUp | Trend;
  cells: Record<string, Cell | undefined>;
}
