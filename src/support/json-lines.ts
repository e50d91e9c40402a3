import type { Readable } from 'node:stream';

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** The lines of a stream, which is closed when the reader stops. Unlike readline, it splits at "\n" alone. */
export async function* linesOf(stream: Readable): AsyncGenerator<string> {
  let rest = '';
  for await (const chunk of stream.setEncoding('utf8') as AsyncIterable<string>) {
    const lines = chunk.split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    yield* lines;
  }
  if (rest) yield rest;
}

/** A number with more digits than a double holds comes back as text, whole. */
export function parseKeepingDigits<T>(json: string): T {
  const keep = (token: string): string =>
    token.startsWith('"') || token.length < 16 || String(Number(token)) === token ? token : `"${token}"`;
  return JSON.parse(json.replace(STRING_OR_NUMBER, keep));
}
