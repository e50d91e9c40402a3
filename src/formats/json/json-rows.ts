import { checkColumnCount } from '../limits.js';
import type { Remark } from '../loaded-file.js';
import { type Cell, show, type TextRow, textOf } from '../text/text-table.js';
import type { JsonText } from './split-values.js';
import { parseObject } from './syntax.js';

/** JSON objects as rows. Their keys become columns in the order in which they first appear. */
export class JsonRows {
  readonly names: string[] = [];
  private readonly places = new Map<string, number>();
  private count = 0;
  private last: Cell[] = [];

  /** With `hasSensitive`, a line that is no object is not quoted. */
  constructor(private readonly hasSensitive = false) {}

  async *parse(batches: AsyncIterable<JsonText[]>): AsyncGenerator<TextRow[]> {
    this.count = 0;
    for await (const texts of batches) {
      const rows = texts.map((text) => this.toRow(text));
      this.count += rows.length;
      this.last = rows.at(-1)?.cells ?? this.last;
      yield rows;
    }
  }

  /** A document that is one object often only wraps the rows. */
  remarks(): Remark[] {
    const key = this.names.find((_, at) => typeof this.last[at] === 'object' && /^\[\s*\{/.test(textOf(this.last[at])));
    if (this.count !== 1 || key === undefined) return [];
    return [{ text: `it is read as one row. To read the rows under "${key}", set the rowsAt option to that key.` }];
  }

  private toRow({ text, position }: JsonText): TextRow {
    const cells: Cell[] = [];
    const members = parseObject(text);
    if (!members)
      return { position, cells, problem: `${this.hasSensitive ? 'the line' : show(text.trim())} is not a JSON object` };
    for (const [key, cell] of members) {
      const at = this.places.get(key) ?? this.addColumn(key);
      if (cells[at] !== undefined) return { position, cells, problem: `the key ${show(key)} appears twice` };
      cells[at] = cell;
    }
    return { position, cells };
  }

  private addColumn(key: string): number {
    checkColumnCount(this.names.push(key.replaceAll('\0', '')));
    this.places.set(key, this.names.length - 1);
    return this.names.length - 1;
  }
}
