import type { TextSource } from '../text/decode.js';
import type { PlannedColumn } from '../text/table-survey.js';
import type { TextRow, TextTable } from '../text/text-table.js';

export interface Cells {
  /** A FROM clause with one row for each of the file's, and its cells as text: c0, c1 and so on. */
  from: string;
  /** Conditions, any of which means that the engine may see a row otherwise than `read` does. */
  oddIf: string[];
}

/** A large UTF-8 file that both the engine and our own parser can read. */
export interface Scannable extends Pick<TextSource, 'path' | 'reopen'> {
  table: TextTable;
  /** Its first rows. */
  sample: AsyncIterable<TextRow[]>;
  /** Undefined if the engine cannot give these columns. */
  cells(columns: PlannedColumn[]): Cells | undefined;
  /** Whether the rows read last showed a layout that cannot be judged from some rows alone. */
  needsAllRows?(): boolean;
  /** Asks `wanted` about the line of every row, in order, and parses only the rows that are wanted. */
  read(path: string, wanted: (line: number) => boolean): AsyncIterable<TextRow[]>;
}
