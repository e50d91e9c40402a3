import { TidemarkError } from '../../support/errors.js';
import { checkRowSize, nextTry } from '../limits.js';
import { countLineEnds } from '../text/decode.js';
import { findUnescaped } from '../text/find-unescaped.js';
import type { Cell, TextRow } from '../text/text-table.js';

export interface Dialect {
  delimiter: string;
  /** Empty when there is none. */
  quote: string;
  /** A quote inside quotes is written `\"`, not `""`. */
  backslash: boolean;
  trim: boolean;
  /** Where every field is in quotes, `""` is the only way to write null. Elsewhere it is the empty text. */
  quotedEmptyIsNull: boolean;
}

interface Field {
  cell: Cell;
  end: number;
  problem?: string;
}

const QUOTE_ADVICE = `Mend the quotes there, or set the quote option to "" if they are ordinary text.`;
const ZEROS = 'the row starts or ends in zero bytes, so a part of it may be missing';
const SPACE = 32;
/** What joining and padding leave where a line starts: a byte-order mark, the end-of-file mark of DOS, and zeros. */
const PADDING = ['\uFEFF', '\x1a', '\0'];

/** Splits CSV text, given in pieces, into rows. It takes any line end and leaves out empty lines. */
export class Tokenizer {
  private text = '';
  private line = 1;
  private final = false;
  private enough = 0;
  private afterZeros = false;
  private readonly lineEndOrQuote: RegExp;
  private readonly fieldEnd: RegExp;

  /** `wanted` is asked once for each row, with its line. A row that is not wanted costs much less. */
  constructor(
    private readonly dialect: Dialect,
    private readonly wanted: (line: number) => boolean = () => true,
  ) {
    const orLineEnd = (character: string): RegExp => new RegExp(`[\r\n${character.replace(/[\\\]^-]/, '\\$&')}]`, 'g');
    this.lineEndOrQuote = orLineEnd(dialect.quote);
    this.fieldEnd = orLineEnd(dialect.delimiter);
  }

  /** The rows that this piece completes. */
  push(piece: string, final = false): TextRow[] {
    this.text += piece;
    this.final = final;
    while (final && this.text.endsWith('\x1a')) this.text = this.text.slice(0, -1);
    if (!final && this.text.length < this.enough) return [];
    const rows: TextRow[] = [];
    let at = 0;
    while (at < this.text.length) {
      const next = this.readRow(at, rows);
      if (next === undefined) break;
      at = next;
    }
    this.text = this.text.slice(at);
    this.checkSize(this.text.length);
    this.enough = nextTry(this.text.length);
    return rows;
  }

  /** Gives where the next row starts, or undefined if this one needs more text. */
  private readRow(start: number, rows: TextRow[]): number | undefined {
    const { text, line: position } = this;
    if (PADDING.includes(text.charAt(start))) {
      this.afterZeros ||= text[start] === '\0';
      return start + 1;
    }
    const stop = this.find(this.lineEndOrQuote, start);
    const quoted = text[stop] === this.dialect.quote ? this.readQuotedRow(start) : undefined;
    const end = quoted?.end ?? stop;
    // A carriage return at the very end may be half of a line end.
    if (!this.final && end >= text.length - Number(text[end] === '\r')) return undefined;
    this.checkSize(end - start);
    const lineEnds = quoted ? countLineEnds(text.slice(start, end)) : 0;
    if (end > start && this.wanted(position)) {
      const row: TextRow = { position, cells: quoted?.cells ?? this.split(text.slice(start, end)) };
      const unended = end === text.length;
      const problem = this.afterZeros || (unended && text.endsWith('\0')) ? ZEROS : quoted?.problem;
      if (problem) row.problem = problem;
      if (unended) row.unended = true;
      if (lineEnds > 0 && this.looksLikeRows(text.slice(start, end), row.cells.length)) row.swallows = true;
      rows.push(row);
    }
    this.line += 1 + lineEnds;
    this.afterZeros = false;
    return end + (text.startsWith('\r\n', end) ? 2 : 1);
  }

  private looksLikeRows(lines: string, fields: number): boolean {
    return fields > 1 && lines.split(/\r\n?|\n/).every((line) => line.split(this.dialect.delimiter).length === fields);
  }

  private split(line: string): Cell[] {
    const cells: Cell[] = line.split(this.dialect.delimiter);
    for (let at = 0; at < cells.length; at++) cells[at] = this.bare(cells[at] as string);
    return cells;
  }

  private readQuotedRow(start: number): { cells: Cell[]; end: number; problem: string | undefined } {
    const cells: Cell[] = [];
    let problem: string | undefined;
    for (let at = start; ; ) {
      const field = this.readField(at);
      cells.push(field.cell);
      problem ??= field.problem;
      if (this.text[field.end] !== this.dialect.delimiter) return { cells, end: field.end, problem };
      at = field.end + 1;
    }
  }

  private readField(start: number): Field {
    const { text, dialect } = this;
    const open = this.skipSpaces(start);
    if (text[open] !== dialect.quote) {
      const end = this.find(this.fieldEnd, start);
      return { cell: this.bare(text.slice(start, end)), end };
    }
    const close = this.findClosingQuote(open + 1);
    if (close < 0) {
      if (this.final) throw new TidemarkError(`a quote on line ${this.line} is never closed. ${QUOTE_ADVICE}`);
      return { cell: null, end: text.length };
    }
    const inside = text.slice(open + 1, close);
    const end = this.find(this.fieldEnd, close + 1);
    if (this.skipSpaces(close + 1) === end) return { cell: this.unescape(inside), end };
    // Where the rows of such a field end is anyone's guess.
    if (/[\r\n]/.test(inside)) {
      throw new TidemarkError(`a quote on line ${this.line} is not closed where its field ends. ${QUOTE_ADVICE}`);
    }
    const field = { cell: this.bare(text.slice(start, end)), end };
    // Text such as `"Big" Joe` only happens to start with a quote.
    const harmless = !inside.includes(dialect.delimiter) && !inside.endsWith('\\');
    return harmless ? field : { ...field, problem: 'a field goes on after its closing quote' };
  }

  private findClosingQuote(from: number): number {
    const { text, dialect } = this;
    if (dialect.backslash) return findUnescaped(text, dialect.quote, from);
    let at = text.indexOf(dialect.quote, from);
    while (at >= 0 && text[at + 1] === dialect.quote) at = text.indexOf(dialect.quote, at + 2);
    return at;
  }

  private unescape(inside: string): Cell {
    const { quote, backslash, quotedEmptyIsNull } = this.dialect;
    if (inside === '') return quotedEmptyIsNull ? null : '';
    if (!backslash) return inside.replaceAll(quote + quote, quote);
    return inside.replace(/\\(.)/g, (pair, character) =>
      character === quote || character === '\\' ? character : pair,
    );
  }

  private bare(field: string): Cell {
    if (!this.dialect.trim) return field || null;
    let [start, end] = [0, field.length];
    while (start < end && field.charCodeAt(start) === SPACE) start++;
    while (start < end && field.charCodeAt(end - 1) === SPACE) end--;
    return field.slice(start, end) || null;
  }

  private skipSpaces(from: number): number {
    let at = from;
    while (this.text.charCodeAt(at) === SPACE && this.dialect.delimiter !== ' ') at++;
    return at;
  }

  private find(pattern: RegExp, from: number): number {
    pattern.lastIndex = from;
    return pattern.test(this.text) ? pattern.lastIndex - 1 : this.text.length;
  }

  private checkSize(characters: number): void {
    checkRowSize(characters, this.line, 'Check it for a quote that is never closed.');
  }
}

export async function* tokenize(
  pieces: AsyncIterable<string> | string[],
  tokenizer: Tokenizer,
): AsyncGenerator<TextRow[]> {
  for await (const piece of pieces) yield tokenizer.push(piece);
  yield tokenizer.push('', true);
}
