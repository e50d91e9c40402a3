import { found, TidemarkError } from '../../support/errors.js';
import { checkRowSize, nextTry } from '../limits.js';
import { countLineEnds } from '../text/decode.js';
import { show } from '../text/text-table.js';
import { endOfValue, parseValue, skipSpace } from './syntax.js';

export interface JsonText {
  text: string;
  position: number;
}

const WRAPPED_ADVICE = 'If its rows are an array inside an object, set the rowsAt option to that key.';

// The engine takes a line of other padding for a row, so `wanted` must hear of it.
const NOT_BLANK = /[^ \t\v\f\r]/;

/** Each line that is not blank, with its number. */
export async function* splitLines(
  pieces: AsyncIterable<string> | string[],
  wanted: (line: number) => boolean = () => true,
): AsyncGenerator<JsonText[]> {
  let rest = '';
  let line = 0;
  const number = (lines: string[]): JsonText[] =>
    lines
      .map((text) => ({ text, position: ++line }))
      .filter(({ text, position }) => NOT_BLANK.test(text) && wanted(position) && skipSpace(text, 0) < text.length);
  for await (const piece of pieces) {
    // A carriage return at the very end may be half of a line end.
    const lines = /[\r\n]/.test(piece) ? (rest + piece).split(/\r\n|\n|\r(?!$)/) : [rest + piece];
    checkRowSize(lines[0]?.length ?? 0, line + 1, WRAPPED_ADVICE);
    rest = lines.pop() ?? '';
    yield number(lines);
  }
  yield number(rest.split('\r'));
}

/** The items of an array, or values that follow one another, numbered from 1. No more than a piece is held at once. */
export async function* splitValues(
  pieces: AsyncIterable<string> | string[],
  rowsAt?: string,
): AsyncGenerator<JsonText[]> {
  const splitter = new ValueSplitter(rowsAt);
  for await (const piece of pieces) yield splitter.push(piece);
  yield splitter.end();
}

class ValueSplitter {
  private text = '';
  private at = 0;
  private line = 1;
  private count = 0;
  private enough = 0;
  private expects: 'value' | 'member' | 'item' | 'comma' = 'value';
  /** Of the document that wraps the rows. */
  private keys: string[] = [];
  /** The brackets that are open in a member that holds no rows. */
  private depth = 0;

  constructor(private readonly rowsAt: string | undefined) {}

  push(piece: string): JsonText[] {
    this.text += piece;
    return this.text.length < this.enough ? [] : this.split();
  }

  end(): JsonText[] {
    const values = this.split();
    if (this.expects === 'value' && this.text === '') return values;
    throw new TidemarkError(`its JSON breaks off after line ${this.line}. It may have been cut short: get it again.`);
  }

  private split(): JsonText[] {
    const values: JsonText[] = [];
    do this.at = skipSpace(this.text, this.at);
    while (this.at < this.text.length && this.step(values));
    this.line = this.currentLine();
    this.text = this.text.slice(this.at);
    this.at = 0;
    checkRowSize(this.text.length, this.line, WRAPPED_ADVICE);
    this.enough = nextTry(this.text.length);
    return values;
  }

  /** False if it needs more text. */
  private step(values: JsonText[]): boolean {
    const character = this.text[this.at];
    if (this.depth > 0) return this.skipNested();
    if (this.expects === 'member') return this.skipMember();
    if (this.expects === 'value') {
      if (character === '[' && this.rowsAt === undefined) return this.pass('item');
      if (character !== '{') this.refuse(this.rowsAt === undefined ? '[ or {' : '{');
      if (this.rowsAt !== undefined) return this.pass('member');
    } else if (character === ']') return this.pass(this.rowsAt === undefined ? 'value' : 'member');
    if (this.expects === 'comma') return character === ',' ? this.pass('item') : this.refuse(', or ]');

    const end = endOfValue(this.text, this.at);
    if (end === undefined) return false;
    values.push({ text: this.text.slice(this.at, end), position: ++this.count });
    this.at = end;
    if (this.expects === 'item') this.expects = 'comma';
    return true;
  }

  private skipMember(): boolean {
    const { text } = this;
    if (text[this.at] === ',') return this.pass('member');
    if (text[this.at] === '}') return this.endDocument();
    const keyEnd = endOfValue(text, this.at) ?? text.length;
    const colon = skipSpace(text, keyEnd);
    const start = skipSpace(text, colon + 1);
    if (start >= text.length) return false;
    const key = parseValue(text.slice(this.at, keyEnd));
    if (typeof key !== 'string' || text[colon] !== ':') return this.refuse('a key');
    const isNested = text[start] === '[' || text[start] === '{';
    const end = isNested ? start + 1 : endOfValue(text, start);
    if (end === undefined) return false;
    this.keys.push(key);
    if (key === this.rowsAt) {
      this.at = start;
      return text[start] === '[' ? this.pass('item') : this.refuse(`an array under "${key}"`);
    }
    this.depth = Number(isNested);
    this.at = end;
    return true;
  }

  /** Bracket by bracket, since what lies beside the rows may be as large as they are. */
  private skipNested(): boolean {
    const character = this.text[this.at];
    const end = character === '"' ? endOfValue(this.text, this.at) : this.at + 1;
    if (end === undefined) return false;
    if (character === '[' || character === '{') this.depth++;
    if (character === ']' || character === '}') this.depth--;
    this.at = end;
    return true;
  }

  /** Another may follow, as when the pages of an API's answer are saved in one file. */
  private endDocument(): true {
    if (!this.keys.some((key) => key === this.rowsAt)) {
      const which = this.count > 0 ? `the object that ends on line ${this.currentLine()}` : 'it';
      throw new TidemarkError(`${which} has no key "${this.rowsAt}" ${found(this.keys)}. Correct the rowsAt option.`);
    }
    this.keys = [];
    return this.pass('value');
  }

  private pass(next: typeof this.expects): true {
    this.at++;
    this.expects = next;
    return true;
  }

  private refuse(expected: string): never {
    const [text = ''] = this.text.slice(this.at, this.at + 30).split(/[\r\n]/);
    throw new TidemarkError(`line ${this.currentLine()} has ${show(text)} where JSON needs ${expected}.`);
  }

  private currentLine(): number {
    return this.line + countLineEnds(this.text.slice(0, this.at));
  }
}
