import type { Remark } from '../loaded-file.js';

/** A value whose file says what it is, so that its text is in the standard spelling. */
export interface Literal {
  kind: 'number' | 'boolean' | 'date' | 'nested';
  text: string;
}

export type Cell = string | Literal | null;

export interface TextRow {
  /** The line that it starts on, its row in a sheet, or its place in a JSON array. From 1. */
  position: number;
  cells: Cell[];
  /** Why it cannot be a row of the table. */
  problem?: string;
  /** The file ends with it, and with no line end. */
  unended?: boolean;
  /** Quotes hold its lines together, though each has as many fields as the whole. */
  swallows?: boolean;
}

export type Batches = AsyncIterable<TextRow[]> | Iterable<TextRow[]>;

/** The rows of a CSV file, a JSON file or a sheet, before their cells are given types. */
export interface TextTable {
  /** It grows while rows are read, if they bring columns of their own. */
  names: string[];
  unit: 'line' | 'row';
  delimiter?: string | undefined;
  /** In JSON, "12" is text by its author's choice. */
  stringsAreText?: boolean;
  /** Reads from the start, each time. */
  batches(): AsyncIterable<TextRow[]>;
  /** About the layout, as of the last time that all rows were read. */
  remarks(): Remark[];
}

export function textOf(cell: Cell | undefined): string {
  return typeof cell === 'string' ? cell : (cell?.text ?? '');
}

/** A value as a message shows it. */
export function show(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
