import { checkColumnCount } from '../limits.js';
import type { Remark } from '../loaded-file.js';
import type { ReadOptions } from '../read-options.js';
import { type Header, isBlank } from './find-header.js';
import { type Batches, show, type TextRow, textOf } from './text-table.js';

export const TOTAL = /^(?:grand )?totals?:?$/i;

/** Picks the data rows out of a CSV file's lines or a sheet's rows, and remarks on what else it met. */
export class Grid {
  readonly names: string[];
  private shortRows = { count: 0, first: 0 };
  private last: TextRow | undefined;

  constructor(
    private readonly header: Header,
    private readonly options: ReadOptions,
    /** In a sheet a cell has its own column, so a row cannot be too long or too short. */
    readonly unit: 'line' | 'row',
  ) {
    checkColumnCount(header.names.length);
    this.names = [...header.names];
  }

  async *dataRows(batches: Batches): AsyncGenerator<TextRow[]> {
    this.shortRows = { count: 0, first: 0 };
    let held: TextRow[] = [];
    for await (const batch of batches) {
      const rows = held.concat(batch.filter((row) => row.position > this.header.end && !isBlank(row)));
      held = rows.splice(Math.max(0, rows.length - (this.options.skipFooter ?? 0)));
      for (const row of rows) this.fit(row);
      this.last = rows.at(-1) ?? this.last;
      yield rows;
    }
  }

  remarks(): Remark[] {
    const remarks = [...this.header.remarks];
    const { count, first } = this.shortRows;
    if (count > 0) {
      const which = count === 1 ? `line ${first} has` : `line ${first} and ${count - 1} more have`;
      remarks.push({ text: `${which} fewer fields than the header. The missing ones are read as null.` });
    }
    const label = textOf(this.last?.cells.find((cell) => cell !== null));
    if (this.options.skipFooter === undefined && TOTAL.test(label)) {
      const text =
        `its last row (${this.unit} ${this.last?.position}) starts with ${show(label)}, so it may be a sum and not data. ` +
        'Set the skipFooter option to 1 to leave it out, or to 0 to keep it.';
      remarks.push({ text, doubt: true });
    }
    return remarks;
  }

  private fit(row: TextRow): void {
    const { names } = this;
    const { cells } = row;
    if (cells.length === names.length || row.problem) return;
    if (this.unit === 'row') {
      checkColumnCount(cells.length);
      while (names.length < cells.length) names.push('');
    } else if (cells.length > names.length) {
      const extra = cells.some((cell, at) => at >= names.length && textOf(cell) !== '');
      if (extra) row.problem = `${cells.length} fields, where the header has ${names.length}`;
    } else if (names.some((name, at) => at >= cells.length && name !== '')) {
      this.shortRows.count++;
      this.shortRows.first ||= row.position;
    }
  }
}
