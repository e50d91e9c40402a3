export interface Span {
  start: number;
  end: number;
  /** What is shown in its place. */
  mask: string;
}

/** A shorter value is found only where it stands as a word: it would be in half of all numbers and names. */
const SHORT = 4;
/** This much of a value is found wherever it was cut or wrapped. */
const PIECE = 12;
/** Every piece holds an anchor that starts at a multiple of the stride, so only those places need a look. */
const ANCHOR = 6;
const STRIDE = PIECE - ANCHOR + 1;
/** No length limit cuts a text sooner, unless it says so with an ellipsis. */
const EARLIEST_CUT = 60;
const WORD = /[\p{L}\p{N}]/u;

/** Finds known values in text, as they are spelled. */
export class ValueFinder {
  readonly #wholes = new Map<string, string>();
  readonly #starts = new Map<string, string>();
  readonly #anchors = new Map<string, { value: string; offset: number; mask: string }[]>();

  addWhole(value: string, mask: string): void {
    if (value !== '' && !this.#wholes.has(value)) this.#wholes.set(value, mask);
  }

  addWithPieces(value: string, mask: string): void {
    this.addWhole(value, mask);
    if (value.length <= ANCHOR || this.#starts.has(value)) return;
    this.#starts.set(value, mask);
    for (let offset = 0; offset + ANCHOR <= value.length; offset++) {
      const anchor = value.slice(offset, offset + ANCHOR);
      const places = this.#anchors.get(anchor) ?? [];
      places.push({ value, offset, mask });
      this.#anchors.set(anchor, places);
    }
  }

  /** A value shorter than `short` must stand as a word. */
  wholesIn(text: string, short = SHORT): Span[] {
    const spans: Span[] = [];
    for (const [value, mask] of this.#wholes) {
      for (let start = text.indexOf(value); start >= 0; start = text.indexOf(value, start + value.length)) {
        const end = start + value.length;
        if (value.length >= short || !WORD.test(text.charAt(start - 1) + text.charAt(end)))
          spans.push({ start, end, mask });
      }
    }
    return spans;
  }

  piecesIn(text: string): Span[] {
    const spans = this.#cutStartsIn(text);
    let covered = 0;
    for (let at = 0; this.#anchors.size > 0 && at + ANCHOR <= text.length; at += STRIDE) {
      if (at + PIECE <= covered) continue;
      for (const { value, offset, mask } of this.#anchors.get(text.slice(at, at + ANCHOR)) ?? []) {
        const start = at - agreeing(text, at - 1, value, offset - 1, -1);
        const end = at + agreeing(text, at, value, offset, 1);
        if (end - start < PIECE) continue;
        spans.push({ start, end, mask });
        covered = Math.max(covered, end);
      }
    }
    return spans;
  }

  /** The few characters that a length limit has left of a value. */
  #cutStartsIn(text: string): Span[] {
    const spans: Span[] = [];
    for (const [value, mask] of this.#starts) {
      const head = value.slice(0, ANCHOR);
      for (let start = text.indexOf(head); start >= 0; start = text.indexOf(head, start + ANCHOR)) {
        const end = start + agreeing(text, start, value, 0, 1);
        const cut = end >= EARLIEST_CUT ? /^(["'…]|\.\.\.|$)/ : /^["']?(…|\.\.\.)/;
        if (cut.test(text.slice(end, end + 4))) spans.push({ start, end, mask });
      }
    }
    return spans;
  }
}

/** For how many characters two texts agree, from these places and in this direction. */
function agreeing(text: string, at: number, value: string, offset: number, step: 1 | -1): number {
  let count = 0;
  while (text[at + count * step] !== undefined && text[at + count * step] === value[offset + count * step]) count++;
  return count;
}
