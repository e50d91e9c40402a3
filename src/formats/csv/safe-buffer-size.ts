import { isUtf8 } from 'node:buffer';
import { bytesOf } from '../file-bytes.js';
import type { TextSource } from '../text/decode.js';
import type { Layout } from './detect-dialect.js';

// The engine cuts each buffer into this many stretches, and parses them side by side.
const STRETCHES = 4;
const LONGEST_STRETCH = 8_000_000;
const LAST_STRETCH = 64 * 1024;
const MOST_LINES_IN_A_ROW = 50;

/**
 * The engine drops a whole stretch of a file without an error if it cannot read the first row there. It notices the
 * gap only when a later stretch has rows. So the buffer is sized to leave a short last stretch, which is checked here.
 * Undefined if the file does not end in rows that the engine is sure to read.
 */
export function safeBufferSize({ path, sample }: TextSource, layout: Layout): number | undefined {
  const { size, read } = bytesOf(path);
  // The engine would take such padding for a part of the last value.
  if (['\0', '\x1a'].includes(read(size - 1, 1).toString())) return undefined;
  if (size <= LONGEST_STRETCH) return STRETCHES * LONGEST_STRETCH;

  const lineEnd = /\r\n?|\n/.exec(sample.text)?.[0] ?? '\n';
  if (!endsInPlainRows(read(size - 2 * LAST_STRETCH, 2 * LAST_STRETCH), lineEnd, layout)) return undefined;
  const before = size - LAST_STRETCH;
  const stretch = before / Math.ceil(before / LONGEST_STRETCH);
  // The engine rounds a stretch down to a multiple of four bytes.
  return STRETCHES * 4 * Math.ceil(stretch / 4);
}

/** They must begin before the last stretch, and one of them well within it. */
function endsInPlainRows(tail: Buffer, lineEnd: string, layout: Layout): boolean {
  const text = tail.toString('latin1');
  const row = plainRow(layout, lineEnd);
  let start = 0;
  // The tail may begin within quotes, so its first line end need not end a row.
  for (let tries = 0; tries < MOST_LINES_IN_A_ROW; tries++) {
    start = text.indexOf(lineEnd, start) + lineEnd.length;
    if (start < lineEnd.length || start > LAST_STRETCH) return false;
    let [at, lastRow] = [start, 0];
    for (row.lastIndex = at; at < text.length && row.test(text); at = row.lastIndex) {
      if (row.lastIndex - at > lineEnd.length) lastRow = at;
    }
    if (at === text.length) return lastRow > 1.5 * LAST_STRETCH && isUtf8(tail.subarray(start));
  }
  return false;
}

/** An empty line, or a row with a field for each column and nothing out of the ordinary. */
function plainRow({ dialect, header }: Layout, lineEnd: string): RegExp {
  const literal = (character: string): string => Buffer.from(character).toString('hex').replace(/../g, '\\x$&');
  const [delimiter, quote] = [literal(dialect.delimiter), literal(dialect.quote)];
  const inside = dialect.backslash ? `(?:[^${quote}\\\\]|\\\\[${quote}\\\\])*` : `(?:[^${quote}]|${quote}${quote})*`;
  const bare = `[^\\r\\n${delimiter}]*`;
  const space = dialect.delimiter === ' ' ? '' : ' ?';
  const field = quote ? `(?:${space}${quote}${inside}${quote}${space}|(?!(?:${space}){2}${quote})${bare})` : bare;
  const fields = `${field}(?:${delimiter}${field}){${header.names.length - 1}}(?:${delimiter})?`;
  return new RegExp(`(?:${fields})?(?:${lineEnd}|$)`, 'y');
}
