import type { ColumnType } from '../schema/spec.js';
import type { Json } from '../support/json.js';
import type { Consumed, DataFile } from './model.js';

/** The name under which a cursor is recorded as consumed, so that it commits and rolls back as files do. */
export const CURSOR = '(cursor)';

/** The same for the hash of a fetched snapshot's rows. */
export const SNAPSHOT = '(snapshot)';

/** Where a cursor stands. Values are exact text, and absent until a row has had one. */
export interface Position {
  type?: ColumnType;
  highest?: string;
  /** Rows below this are taken as consumed. Those from it on are asked for again. */
  from?: string;
}

/** The consumed rows that may come again, as a hash of each of their values. */
export interface Memory {
  columns: { name: string; type: ColumnType; empty?: boolean }[];
  /** Oldest and largest first. */
  files: Pick<DataFile, 'path' | 'rows' | 'bytes'>[];
}

export interface CursorState extends Position {
  column: string;
  /** All that were consumed. */
  rows: number;
  /** The parameters that the input has used. */
  params: Record<string, Json>;
  /** The latest slot that has moved it, if the input reads the slot. */
  slot?: number;
  memory: Memory;
}

export function cursorEntry(input: string, state: CursorState): Consumed {
  return { input, name: CURSOR, stamp: '', fingerprint: JSON.stringify(state) };
}

export function cursorIn({ fingerprint }: Pick<Consumed, 'fingerprint'>): CursorState {
  return JSON.parse(fingerprint);
}

/** By the name of the input. */
export function cursorsAmong(consumed: Consumed[]): Map<string, CursorState> {
  const entries = consumed.filter(({ name, stamp }) => name === CURSOR && !stamp);
  return new Map(entries.map((entry) => [entry.input, cursorIn(entry)]));
}
