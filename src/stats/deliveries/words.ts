import { DAY, formatDuration } from '../../support/duration.js';
import { quoted } from '../../support/quoted.js';
import { formatNumber } from '../describe-drift.js';
import { type SampledColumn, type Value, WHOLE } from './model.js';

/** `orders.shop`. A name that is not plain text is quoted. */
export function placeOf(source: string, column: string): string {
  if (column === WHOLE) return source;
  return `${source}.${/[\p{Cc}\p{Cf}]/u.test(column) ? quoted(column) : column}`;
}

export function showTime(at: number): string {
  const time = new Date(at).toJSON() ?? 'infinity';
  return time.replace(/(?:T00:00:00)?\.\d+Z$/, '').replace('T', ' ');
}

/** A value as a sentence or a chart's label shows it. */
export function showValue(value: Value, { family }: Pick<SampledColumn, 'family'>): string {
  if (family === 'text') return quoted(String(value));
  if (typeof value !== 'number') return value;
  return family === 'time' ? showTime(value) : Number.isInteger(value) ? String(value) : formatNumber(value, 8);
}

export function formatSpan(ms: number): string {
  return ms >= 730 * DAY ? `${Math.round(ms / (365.25 * DAY))} years` : formatDuration(ms);
}

export function formatAge(ms: number): string {
  return ms < 0 ? `-${formatSpan(-ms)}` : formatSpan(ms);
}
