import { unescape as unescapeUrl } from 'node:querystring';
import type { Span } from './value-finder.js';

interface Encoding {
  /** Matches the spelling of one character. */
  escapes: RegExp;
  decode(spelling: string): string;
}

const CONTROLS: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

// Programs differ in which characters they escape, so the text is decoded, and not the value encoded.
const ENCODINGS: Encoding[] = [
  { escapes: /%[0-7][\da-f]|%[c-f][\da-f](?:%[89ab][\da-f]){1,3}/gi, decode: (each) => unescapeUrl(each) },
  { escapes: /\+/g, decode: () => ' ' },
  {
    escapes: /\\(?:u[\da-fA-F]{4}|x[\da-fA-F]{2}|[nrtbf"'/\\])/g,
    decode: (each) =>
      each.length > 2
        ? String.fromCharCode(Number.parseInt(each.slice(2), 16))
        : (CONTROLS[each.charAt(1)] ?? each.charAt(1)),
  },
  {
    escapes: /&(?:amp|lt|gt|quot|apos|#\d{1,4}|#x[\da-fA-F]{1,4});/g,
    decode: (each) => ENTITIES[each.slice(1, -1)] ?? String.fromCharCode(Number(`0${each.slice(2, -1)}`)),
  },
];
/** Enough for a form's field inside JSON, or for JSON inside JSON. */
const MOST_LAYERS = 3;

/** What `find` finds in a text, and in what it says once the escapes of URLs, JSON and HTML are undone. */
export function findThroughEncodings(text: string, find: (text: string) => Span[], layers = MOST_LAYERS): Span[] {
  const spans = find(text);
  if (layers === 0 || !/[%+\\&]/.test(text)) return spans;
  return spans.concat(
    ENCODINGS.flatMap((encoding) => {
      const plain = text.replace(encoding.escapes, encoding.decode);
      const found = plain === text ? [] : findThroughEncodings(plain, find, layers - 1);
      const places = found.length > 0 ? placesIn(text, encoding) : [];
      return found.map(({ start, end, mask }) => ({
        start: places[start] ?? 0,
        end: places[end] ?? text.length,
        mask,
      }));
    }),
  );
}

/** For each character of the decoded text, where its spelling starts. */
function placesIn(text: string, { escapes, decode }: Encoding): number[] {
  const places: number[] = [];
  let at = 0;
  for (const { 0: spelling, index } of text.matchAll(escapes)) {
    while (at < index) places.push(at++);
    places.push(
      ...decode(spelling)
        .split('')
        .map(() => index),
    );
    at += spelling.length;
  }
  while (at < text.length) places.push(at++);
  return places;
}
