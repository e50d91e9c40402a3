import type { ColumnType } from '../schema/spec.js';

export interface ColumnProfile {
  type: ColumnType;
  /** Values that are not null. */
  count: number;
  nulls: number;
  /** NaN and the infinities. Absent if there are none. */
  nonFinite?: number;
  mean?: number;
  /** Of the sample. */
  stddev?: number;
  min?: number | string;
  max?: number | string;
  /** Values beyond two standard deviations of the mean. */
  outliers?: number;
  /** Every value of a column that has few. Only in a detailed profile. */
  categories?: string[];
}

export interface Profile {
  rows: number;
  columns: Record<string, ColumnProfile>;
}
