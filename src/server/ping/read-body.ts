import type { Readable } from 'node:stream';
import { isStatName, statNumber } from '../../run/stats-file.js';
import type { Ping } from '../../scheduler/pings/ping.js';
import { decodeText } from '../../support/decode-text.js';
import { MOST_PING_STATS, PING_BODY_BYTES, PING_JSON_BYTES } from '../../support/limits.js';

type Body = Pick<Ping, 'text' | 'isCut' | 'stats' | 'notes'>;

const MOST_NOTES = 10;
/** Meant as JSON with statistics, whether or not it is. */
const WITH_STATS = /^\s*["']?\{.*\bstats["'\\]*\s*:|"stats"\s*:\s*\{/s;
/** Python writes these where JSON has no number. One of them must not cost the other statistics. */
const NOT_FINITE = /("(?:\\.|[^"\\])*"?)|NaN|-?Infinity/gs;

/** Reads a body of any length and type to its end, and keeps its start. */
export async function readBody(stream: Readable): Promise<Body> {
  const pieces: Buffer[] = [];
  let bytes = 0;
  for await (const piece of stream as AsyncIterable<Buffer>) {
    if (bytes < PING_JSON_BYTES) pieces.push(piece);
    bytes += piece.length;
  }
  const start = Buffer.concat(pieces);
  const isCut = bytes > PING_BODY_BYTES;
  const { stats, notes } = statsIn(decodeText(start.subarray(0, PING_JSON_BYTES)));
  const cut = isCut ? [`The body had ${bytes} bytes, and the first ${PING_BODY_BYTES} were kept.`] : [];
  const text = decodeText(start.subarray(0, PING_BODY_BYTES));
  // The cut may have split a character, or a secret, which could then no longer be hidden.
  return {
    text: isCut ? text.replace(/(?<=\s)\S{1,200}$|\uFFFD$/, '') : text,
    isCut,
    stats,
    notes: [...cut, ...notes],
  };
}

function parsed(text: string): { stats?: unknown } | undefined {
  try {
    return JSON.parse(text.replace(NOT_FINITE, (_, quoted) => quoted ?? 'null'));
  } catch {
    return undefined;
  }
}

function statsIn(text: string): Pick<Body, 'stats' | 'notes'> {
  const none = (...notes: string[]) => ({ stats: {}, notes });
  if (!WITH_STATS.test(text)) return none();
  const body = parsed(text);
  if (typeof body !== 'object' || body === null)
    return none(
      'The body names "stats", but is not one JSON object of at most 1 MB, so no statistic was read from it.',
    );
  if (body.stats === undefined) return none();
  if (typeof body.stats !== 'object' || body.stats === null || Array.isArray(body.stats))
    return none('"stats" in the body is no object such as {"rows": 1200}, so no statistic was read from it.');

  const given = Object.entries(body.stats);
  const stats: [string, number][] = [];
  const notes: string[] = [];
  for (const [name, value] of given.slice(0, MOST_PING_STATS)) {
    // A shell script most easily writes its numbers as text.
    const number =
      typeof value === 'string' || typeof value === 'number' ? statNumber(String(value).trim()) : undefined;
    if (number !== undefined && isStatName(name)) stats.push([name, number]);
    else notes.push(`The statistic ${JSON.stringify(name.slice(0, 200))} was left out: expected a name and a number.`);
  }
  const more = `The body has ${given.length} statistics, and only the first ${MOST_PING_STATS} were read.`;
  return {
    stats: Object.fromEntries(stats),
    notes: [...notes.slice(0, MOST_NOTES), ...(given.length > MOST_PING_STATS ? [more] : [])],
  };
}
