import type { StatisticKind } from '../baseline/model.js';
import type { ColumnProfile } from '../profile-model.js';

/** The other statistics of the same column, or of the same input or output, by measure. */
export type Neighbours = (measure: string) => number | undefined;

/** A statistic that is measured on every row, is among a run's `stats`, and can have a learned range. */
export interface RangedEntry {
  /** The last part of its name. */
  measure: string;
  kind: StatisticKind;
  /** Absent for a statistic of a whole input or output, which the run counts as it goes. */
  ofColumn?(column: ColumnProfile, rows: number): number | string | undefined;
  /** Whether it gets a range in a job that does not say what to watch. */
  watched?(column: string, neighbours: Neighbours): boolean;
  /** The rows behind it, which tell how far chance alone moves it. */
  sample?(neighbours: Neighbours): { rows?: number; stddev?: number };
}
