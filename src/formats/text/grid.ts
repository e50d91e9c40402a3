import { checkColumnCount } from '../limits.js';
import type { Remark } from '../loaded-file.js';
import type { ReadOptions } from '../read-options.js';
import { filled, type Header, isAlike, isBlank, isComment, isFence } from './find-header.js';
import { HeaderNames } from './header-names.js';
import { LineTally } from './line-tally.js';
import { type Batches, show, type TextRow, textOf } from './text-table.js';

export const TOTAL = /^(?:grand )?totals?:?$/i;

const MOST_TITLES = 100;

/** What one reading of a table has met besides plain rows. */
class Account {
  readonly lines = {
    headers: new LineTally('repeats the header, and is skipped.', 'repeat the header, and are skipped.'),
    titles: new LineTally(
      'is a title above a repeated header, and is skipped.',
      'are titles above a repeated header, and are skipped.',
    ),
    namesakes: new LineTally(
      'equals the header, and is read as data. To leave it out, set the repeatedHeader option to "skip".',
      'equal the header, and are read as data. To leave them out, set the repeatedHeader option to "skip".',
    ),
    footers: new LineTally(
      'is skipped as a footer, but looks like data. Check that the file is whole.',
      'are skipped as a footer, but look like data. Check that the file is whole.',
    ),
    fences: new LineTally('is a Markdown fence, and is skipped.', 'are Markdown fences, and are skipped.'),
    short: new LineTally(
      'has fewer fields than the header. The missing ones are read as null.',
      'have fewer fields than the header. The missing ones are read as null.',
    ),
    swallowing: new LineTally(
      'opens a quote around lines that look like rows. If quotes are ordinary text, set the quote option to "".',
      'open a quote around lines that look like rows. If quotes are ordinary text, set the quote option to "".',
    ),
  };
  readonly empty = new LineTally('holds only separators, and is skipped.', 'hold only separators, and are skipped.');
  doubt: string | undefined;
  /** The rows above the header. */
  readonly titles: string[] = [];
  /** The position of the latest header. */
  top = 0;
  /** The position of the latest data row. */
  bottom = 0;
  last: TextRow | undefined;
}

/**
 * Decides what each line of a CSV file, or row of a sheet, is: data, layout, a rejected row, or a doubt that stops a
 * run. Apart from empty lines and what the options name, nothing is left out without a note.
 */
export class Grid {
  readonly names: string[];
  headerNames: HeaderNames;
  private account = new Account();

  constructor(
    private readonly header: Header,
    private readonly options: ReadOptions,
    /** In a sheet a cell has its own column, so a row cannot be too long or too short. */
    readonly unit: 'line' | 'row',
  ) {
    checkColumnCount(header.names.length);
    this.names = [...header.names];
    this.headerNames = new HeaderNames(options.repeatedHeader === 'data' ? [] : header.names);
  }

  /** Whether a header came again. What stands above it can then be judged only with all rows in view. */
  get isJoined(): boolean {
    return this.account.top > 0;
  }

  async *dataRows(batches: Batches): AsyncGenerator<TextRow[]> {
    this.account = new Account();
    const rows: TextRow[] = [];
    for await (const batch of batches) {
      for (const row of batch) this.sort(row, rows);
      const mayBeLayout = (this.options.skipFooter ?? 0) + this.account.titles.length;
      yield this.release(rows.splice(0, rows.length - mayBeLayout));
    }
    this.endTable(rows);
    yield this.release(rows);
  }

  /** Tells of a data row that the engine has read. */
  passOver(position: number): void {
    this.account.bottom = position;
  }

  remarks(): Remark[] {
    const { lines, empty, bottom, doubt } = this.account;
    // Below the data, such rows are only a spreadsheet's margin.
    const tallies = [...Object.values(lines), ...((empty.first ?? bottom) < bottom ? [empty] : [])];
    return [
      ...this.header.remarks,
      ...(doubt ? [{ text: doubt, doubt: true }] : []),
      ...tallies.flatMap((tally) => tally.remarks(this.unit)),
    ];
  }

  private sort(row: TextRow, rows: TextRow[]): void {
    const { lines, empty, titles } = this.account;
    if (row.position <= this.header.end) {
      if (this.isRenamedHeader(row)) this.headerNames = new HeaderNames(row.cells);
      else if (!isBlank(row) && !this.isOwnHeader(row) && titles.length < MOST_TITLES) titles.push(titleKind(row));
    } else if (isBlank(row)) {
      if (isFence(row)) lines.fences.add(row.position);
      else if (row.cells.length > 1 && this.unit === 'line') {
        if (this.options.emptyRows === 'data') rows.push(row);
        else empty.add(row.position);
      }
    } else if (this.repeatsHeader(row)) {
      this.skipTitles(rows);
      this.endTable(rows);
      lines.headers.add(row.position);
      this.account.top = row.position;
    } else rows.push(row);
  }

  private isOwnHeader({ position }: TextRow): boolean {
    return position === this.header.end && (this.options.header ?? true) === true;
  }

  /** A header that the options skip, to give the columns other names. */
  private isRenamedHeader(row: TextRow): boolean {
    if (row.position !== this.header.end || this.isOwnHeader(row)) return false;
    return filled(row) === this.header.names.length && this.options.repeatedHeader !== 'data';
  }

  private repeatsHeader({ cells, position }: TextRow): boolean {
    const likeness = this.headerNames.compare(cells);
    if (likeness === 'other') {
      this.account.doubt ??=
        `${this.unit} ${position} looks like the header of another table, with other columns or in another order. ` +
        'Deliver each table as a file of its own. If that row is data, set the repeatedHeader option to "data".';
    }
    if (likeness !== 'same') return false;
    if (this.headerNames.words.size > 1 || this.header.aboveValues || this.options.repeatedHeader) return true;
    // A list of words may well hold the word that heads it.
    this.account.lines.namesakes.add(position);
    return false;
  }

  private skipTitles(rows: TextRow[]): void {
    const { titles, lines, top } = this.account;
    const isTitle = (row: TextRow): boolean =>
      row.position > top &&
      (titles.includes(titleKind(row)) ||
        isComment(row) ||
        (row.cells.length === 1 && this.names.length > 1 && this.unit === 'line' && !TOTAL.test(labelOf(row))));
    const start = Math.max(rows.findLastIndex((row) => !isTitle(row)) + 1, rows.length - titles.length);
    for (const { position } of rows.splice(start)) lines.titles.add(position);
  }

  /** At the end of the file, and above each repeated header. */
  private endTable(rows: TextRow[]): void {
    const { account, options } = this;
    const own = rows.length - 1 - rows.findLastIndex(({ position }) => position <= account.top);
    const footer = rows.splice(rows.length - Math.min(own, options.skipFooter ?? 0));
    const last = rows.at(-1) ?? account.last;
    for (const row of footer) {
      if (last && isAlike(row, last) && !TOTAL.test(labelOf(row))) account.lines.footers.add(row.position);
    }
    if (!last || options.skipFooter !== undefined || !TOTAL.test(labelOf(last))) return;
    account.doubt ??=
      `the last row of its table (${this.unit} ${last.position}) starts with ${show(labelOf(last))}, so it may be a sum and not data. ` +
      'Set the skipFooter option to 1 to leave it out, or to 0 to keep it.';
  }

  private release(rows: TextRow[]): TextRow[] {
    const { account } = this;
    for (const row of rows) this.fit(row);
    account.last = rows.at(-1) ?? account.last;
    account.bottom = Math.max(account.bottom, account.last?.position ?? 0);
    return rows;
  }

  private fit(row: TextRow): void {
    const { names, account } = this;
    const { cells } = row;
    if (row.swallows && !row.problem && cells.length === names.length) account.lines.swallowing.add(row.position);
    if (cells.length === names.length || row.problem) return;
    if (this.unit === 'row') {
      checkColumnCount(cells.length);
      while (names.length < cells.length) names.push('');
    } else if (cells.length > names.length) {
      const extra = cells.some((cell, at) => at >= names.length && textOf(cell) !== '');
      if (extra) row.problem = `${cells.length} fields, where the header has ${names.length}`;
    } else if (names.some((name, at) => at >= cells.length && name !== '')) {
      if (!row.unended) account.lines.short.add(row.position);
      else
        row.problem = `the file ends after ${cells.length} of ${names.length} fields with no line end, so it may be cut short`;
    }
  }
}

function labelOf({ cells }: TextRow): string {
  return textOf(cells.find((cell) => cell !== null));
}

/** The titles of two files differ in their dates and the like, but start with the same word. */
function titleKind(row: TextRow): string {
  return `${filled(row)} ${labelOf(row).split(' ', 1)}`;
}
