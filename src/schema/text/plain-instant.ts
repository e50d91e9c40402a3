// In these years a number holds every microsecond.
const PLAIN = /^(?:19|20|21)\d\d-(?:0[1-9]|1[0-2])-[0-3]\d[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?Z?$/;
const ZERO = '0'.charCodeAt(0);
const FRACTION_AT = 20;
const SCALES = [0, 1e5, 1e4, 1e3, 100, 10, 1];

const midnights = new Map<number, number>();

function digits(text: string, from: number, to: number): number {
  let value = 0;
  for (let at = from; at < to; at++) value = value * 10 + text.charCodeAt(at) - ZERO;
  return value;
}

/** NaN for a day that the month does not have. */
function midnightOf(year: number, month: number, day: number): number {
  const key = year * 10_000 + month * 100 + day;
  let midnight = midnights.get(key);
  if (midnight !== undefined) return midnight;
  midnight = Date.UTC(year, month - 1, day);
  if (new Date(midnight).getUTCDate() !== day) midnight = Number.NaN;
  midnights.set(key, midnight);
  return midnight;
}

/** Microseconds since 1970 of a time in its plainest spelling, quickly. Any other text is left to `valueReader`. */
export function plainInstant(text: string): number | undefined {
  if (!PLAIN.test(text)) return undefined;
  const midnight = midnightOf(digits(text, 0, 4), digits(text, 5, 7), digits(text, 8, 10));
  if (Number.isNaN(midnight)) return undefined;
  const seconds = digits(text, 11, 13) * 3600 + digits(text, 14, 16) * 60 + digits(text, 17, 19);
  const end = Math.max(FRACTION_AT, text.length - Number(text.endsWith('Z')));
  return midnight * 1000 + seconds * 1e6 + digits(text, FRACTION_AT, end) * (SCALES[end - FRACTION_AT] ?? 0);
}
