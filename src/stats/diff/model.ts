export interface Tolerance {
  /** Numbers this close are equal. */
  tolerance?: number;
  /** The same as a share of the larger number. By default 1e-9 for floats, whose sums depend on their order. */
  relativeTolerance?: number;
}

export interface CompareOptions extends Tolerance {
  /** The order of rows counts. */
  ordered?: boolean;
  /** Rows with the same values in these columns are the same row. */
  key?: string[];
  /** Compare only these columns. */
  columns?: string[];
  /** Leave these columns out. */
  ignore?: string[];
  /** Tell int32 from int64, and a date from a timestamp. Text and numbers always differ. */
  exactTypes?: boolean;
}

/** A column of both sides, under a name that needs no quoting. */
export interface Compared {
  name: string;
  alias: string;
  isText: boolean;
  /** Absent where values must be the same. */
  within?: { absolute: number; relative: number };
}

export const FLOAT_NOISE = 1e-9;
