import type { LoadedColumn } from '../formats/loaded-file.js';

/** The columns that a part has besides those of the data. */
export const SOURCE = '__tidemark_source';
export const KEY = '__tidemark_row';
export const FAULT = '__tidemark_fault';

/**
 * The rows of one or more sources. Each row also has the index of its SOURCE, its KEY there, and FAULT: null, or the
 * reason and the row as they were before a cast failed.
 */
export interface Part {
  /** Numbering a source's rows slows a scan down, so without `keyed` KEY may be null. */
  sql(keyed: boolean): string;
  columns: LoadedColumn[];
  /** Whether FAULT can be anything but null. */
  mayFault: boolean;
  tables: string[];
}
