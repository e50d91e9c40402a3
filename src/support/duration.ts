import { UsageError } from './errors.js';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;

const UNITS = { w: WEEK, d: DAY, h: HOUR, m: MINUTE, s: 1000, ms: 1 } as const;
const PART = /\s*(\d{1,15}(?:\.\d{1,9})?)\s*(ms|s|m|h|d|w)/y;
const LONGEST = 100 * 366 * UNITS.d;

/** Reads `'90s'`, `'1.5h'` or `'1h30m'` as milliseconds. */
export function parseDuration(text: string): number {
  const source = text.trim();
  let total = 0;
  PART.lastIndex = 0;
  do {
    const part = PART.exec(source);
    if (!part) {
      throw new UsageError(
        `"${text}" is not a duration. Write a number and a unit (ms, s, m, h, d, w), such as "90s".`,
      );
    }
    total += Number(part[1]) * UNITS[part[2] as keyof typeof UNITS];
  } while (PART.lastIndex < source.length);
  if (total > LONGEST) throw new UsageError(`"${text}" is too long: a duration is at most 100 years.`);
  return Math.round(total);
}

/** For people: `340ms`, `2.5s`, `1h 30m`. */
export function formatDuration(ms: number): string {
  if (ms < 999.5) return `${Math.round(ms)}ms`;
  if (ms < 59_950) return `${Number((ms / 1000).toFixed(1))}s`;
  const whole = Math.round(ms / 1000) * 1000;
  const [large, small] =
    whole >= UNITS.d ? (['d', 'h'] as const) : whole >= UNITS.h ? (['h', 'm'] as const) : (['m', 's'] as const);
  const rest = Math.floor((whole % UNITS[large]) / UNITS[small]);
  return `${Math.floor(whole / UNITS[large])}${large}${rest ? ` ${rest}${small}` : ''}`;
}
