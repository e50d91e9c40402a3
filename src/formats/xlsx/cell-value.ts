import type { Cell } from '../text/text-table.js';

/** A sheet stores dates, times and zip codes as numbers. Only the number format tells them apart. */
export type CellStyle = { kind: 'number' | 'date' | 'timestamp' | 'time' } | { kind: 'code'; digits: number };

const DAY_MS = 86_400_000;
const LAST_DAY = 2_958_466;

export function styleOf(id: number, code: string | undefined): CellStyle {
  const within = (low: number, high: number): boolean => id >= low && id <= high;
  if (code === undefined) {
    if (within(18, 21) || within(32, 33) || within(45, 47)) return { kind: 'time' };
    if (id === 22) return { kind: 'timestamp' };
    return { kind: within(14, 17) || within(27, 36) || within(50, 58) ? 'date' : 'number' };
  }
  if (/^00+$/.test(code)) return { kind: 'code', digits: code.length };
  if (/\[(?:h+|m+|s+)\]/i.test(code)) return { kind: 'time' };
  const letters = code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, '');
  if (/[hs]/i.test(letters)) return { kind: /[yd]/i.test(letters) ? 'timestamp' : 'time' };
  return { kind: /[ymd]/i.test(letters) ? 'date' : 'number' };
}

export function numberCell(stored: string, style: CellStyle | undefined, from1904: boolean): Cell {
  const value = Number(stored);
  if (!Number.isFinite(value)) return stored;
  if (style?.kind === 'code' && /^\d+$/.test(stored)) return stored.padStart(style.digits, '0');
  if (value >= 0 && value < LAST_DAY) {
    if (style?.kind === 'time') return clock(Math.round(value * DAY_MS));
    if (style?.kind === 'date' || style?.kind === 'timestamp') return dateCell(value, style.kind, from1904);
  }
  if (/^-?[1-9]\d*$/.test(stored)) return { kind: 'number', text: stored };
  // Excel shows 15 digits. The rest, as in 0.30000000000000004, is binary noise.
  return { kind: 'number', text: String(Number.isInteger(value) ? value : Number(value.toPrecision(15))) };
}

function dateCell(days: number, kind: 'date' | 'timestamp', from1904: boolean): Cell {
  // The 1900 system counts a 29 February 1900 that never was.
  const start = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, days < 60 ? 31 : 30);
  const text = new Date(start + Math.round(days * DAY_MS)).toISOString().replace(/(?:\.000)?Z$/, '');
  return { kind: 'date', text: kind === 'date' ? text.replace('T00:00:00', '') : text };
}

/** Hours go past 24, for a duration. */
function clock(ms: number): string {
  const hours = String(Math.floor(ms / 3_600_000)).padStart(2, '0');
  return hours + new Date(ms).toISOString().slice(13, 23).replace('.000', '');
}
