import type { Column, ColumnSpec, ColumnType } from '../schema/spec.js';
import type { ReadOptions } from './read-options.js';

/** The column in which a loaded text file keeps the key of each row. */
export const ROW_KEY = '__tidemark_key';

export interface LoadRequest {
  options: ReadOptions;
  /** With these, a text file gives only the columns that they name, under their names. */
  declared?: ColumnSpec[] | undefined;
  /** Without `declared`: the types that other files have settled for some columns, by their loose names. */
  settled?: ReadonlyMap<string, ColumnType> | undefined;
}

export interface Remark {
  text: string;
  /** The file can be read in more than one way. A look at it goes on, but a run must not. */
  doubt?: boolean;
}

export interface LoadedColumn extends Column {
  /** It holds only nulls, so its type says nothing. */
  empty?: boolean;
  /** Known without a scan, from the file's metadata. */
  noNulls?: boolean;
}

/** A row that did not become values. */
export interface BadRow {
  position: number;
  reason: string;
  row: Record<string, string | null>;
}

export interface Positions {
  positionOf(key: number): number;
}

export interface LoadedFile {
  /** A SELECT of the rows that could be read, in the file's order. It may give more than `columns`. */
  sql: string;
  columns: LoadedColumn[];
  /** The file's other columns. */
  skipped: string[];
  /** An expression over `sql` that rises with each row. */
  key: string;
  /** How to get from a key to a position, where they differ. Finding out may take a pass over the file. */
  positions?: () => Promise<Positions>;
  /** A JSON Lines file of `BadRow`s, in order. */
  badRows?: string | undefined;
  /** The engine's table behind `sql`, to be dropped once the rows have been copied. */
  table?: string | undefined;
  /** For a reader that is slow, and obeys `runSkimming`: in how many places it can afford to. */
  stretches?: number;
  remarks: Remark[];
}
