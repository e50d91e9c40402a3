/** How a column's values are looked at. Whatever is neither a number nor a time is taken as its text. */
export type Family = 'text' | 'number' | 'time';

/** A time is milliseconds since 1970. */
export type Value = string | number;

export interface SampledColumn {
  name: string;
  family: Family;
  sensitive: boolean;
  /** Long texts are cut in the middle. */
  cells: (Value | null)[];
  /** Of the texts, before they were cut. */
  lengths?: (number | null)[];
  /** The share of values that repeat another, where more rows than the sample were asked. */
  repeated?: number;
}

/** A column as the files had it, before any schema. One with no values, or one that was not read, has no type. */
export type Layout = [name: string, type?: string][];

/** All the rows of a small delivery, or some thousands of a large one. */
export interface Sample {
  /** Of the whole delivery. */
  rows: number;
  size: number;
  columns: SampledColumn[];
  layout: Layout;
  /** The same for the same rows, in any order. */
  fingerprint: string;
  /** The share of rows that repeat another. */
  duplicates: number;
  /** Of a delivery that was skimmed: the share of its rows from one stretch to the next. */
  grain?: number;
  /** One of its files that has the content of an earlier one. */
  copy?: { name: string; of: string };
  /** The positions of some rows that are alike. */
  twins: number[];
}

export interface ColumnPortrait {
  name: string;
  family: Family;
  /** Its `common` values are then hashes. */
  sensitive?: true;
  /** The sample's values that are not null. */
  count: number;
  distinct: number;
  repeated: number;
  /** The commonest values first, with their counts. */
  common: [Value, number][];
  /** How many values show each trait, by its measure. A zero is left out. */
  traits: Record<string, number>;
  /** Of finite numbers and times: the least, each twentieth, the greatest. */
  quantiles?: number[];
  /** The logarithms of the texts' lengths, or of the numbers' sizes without the zeros. */
  sizes?: { count: number; mean: number; deviation: number };
}

/** What is remembered of a delivery's rows. Its size does not depend on their number. */
export interface Portrait extends Omit<Sample, 'columns' | 'twins'> {
  columns: ColumnPortrait[];
}

/** Stands for the delivery as a whole where columns are listed. No column has this name. */
export const WHOLE = '';

/** What a person made of a drift. */
export type Decision = 'accepted' | 'one-off' | 'set-aside';

/** One thing that is wrong with a run's data. */
export interface Finding {
  /** The statistic: `orders.shop.missing_value`. */
  name: string;
  /** The input or output. A job's own statistic has none. */
  source?: string;
  column?: string;
  /** The key of the delivery, for a finding about one. */
  delivery?: string;
  /** A sentence, which may hold values from the data. */
  words: string;
  /** What is wrong, in a fixed phrase that holds none. */
  problem: string;
  /** Absent where they would tell of a sensitive column's values. */
  figures?: { value: number; usual?: number; low?: number; high?: number };
  /** The value from the data that it is about. */
  subject?: Value;
  examples?: Examples;
  /** It is about a fixed bound, which nobody can accept. */
  isFixed?: boolean;
  /** An earlier run found it, in a delivery that is still held. */
  isCarried?: boolean;
}

export interface Examples {
  columns: string[];
  rows: (string | null)[][];
}

export interface DeliveredFile {
  name: string;
  stamp: string;
  /** Of its content, by which it is known once it is set aside. */
  fingerprint?: string;
}

/** Which rows of an input with a cursor a delivery is: those that were new after a commit, up to a value. */
export interface Span {
  commit: number;
  upTo?: string;
}

/** A delivery as later ones are compared with it. */
export interface PastDelivery {
  /** The same for a delivery that is read again, or sent again for the same date. */
  key: string;
  /** Its date, or the slot of the run that first found it. */
  at: number;
  /** The date or time in its files' names, read as UTC. */
  date?: number;
  /** Empty for very many, unless it is held. */
  files: DeliveredFile[];
  fileCount: number;
  /** It is only a late part of its date's files. */
  partial?: boolean;
  /** It is an old file sent again, and when its rows are from is not known. */
  untimed?: boolean;
  /** How often its date's files were written again, with nothing wrong in them before. */
  rewrites?: number;
  /** Of a dataset: its version, and whether it was read whole. That is not compared with rows that were added. */
  dataset?: { version: number; isWhole: boolean };
  span?: Span;
  portrait: Portrait;
  /** How unusual it was. Above 1 it drifted. */
  score: number;
  /** The columns that drifted, and that later deliveries therefore do not learn from. */
  struck: string[];
  /** The drifted deliveries in a row that end with this one. */
  streak?: { count: number; since: number };
  /** A new normal begins here: by a person's word, or because the drift lasted. */
  turn?: 'accepted' | 'lasted';
  /** How many deliveries had these same rows before it. */
  repeats: number;
  decision?: Decision;
  /** Its run was blocked, so its rows are not published. */
  held?: boolean;
  /** What it was blamed for in that run, and the fingerprints of the job's drift settings and transform then. */
  heldFor?: { findings: Finding[]; settings: string; transform: string };
}
