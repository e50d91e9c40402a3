import { isValue } from './find-header.js';
import { type Cell, textOf } from './text-table.js';

/** A row is looked at more closely only if one of this many first cells is a name. */
export const TELLING_CELLS = 2;

/** Knows a header again further down, where one of several joined files or printed pages begins. */
export class HeaderNames {
  /** In lower case. Empty for a header of numbers, which cannot be told from data. */
  readonly words: ReadonlySet<string>;
  private readonly names: string[];

  constructor(cells: Cell[]) {
    this.names = cells.map(spelling);
    const named = this.names.filter(Boolean);
    this.words = new Set(named.every(isValue) ? [] : named);
  }

  /** `other` is the header of a table whose columns are not the same, or not in this order. */
  compare(cells: Cell[]): 'same' | 'other' | undefined {
    const { words, names } = this;
    let isTelling = false;
    for (let at = 0; at < TELLING_CELLS; at++) isTelling ||= words.has(spelling(cells[at]));
    if (!isTelling) return undefined;
    const texts = cells.map(spelling);
    const places = Array.from({ length: Math.max(texts.length, names.length) }, (_, at) => at);
    if (places.every((at) => (texts[at] ?? '') === (names[at] ?? ''))) return 'same';
    const found = texts.filter((text) => words.has(text));
    const known = new Set(found).size;
    // A list of fields has rows such as "name,Name,type". A header has each name once.
    if (found.length - known > names.filter(Boolean).length - words.size) return undefined;
    const holdsValue = texts.some((text) => isValue(text) && !words.has(text));
    return known > 1 && known * 2 > words.size && !holdsValue ? 'other' : undefined;
  }
}

function spelling(cell: Cell | undefined): string {
  return textOf(cell).toLowerCase();
}
