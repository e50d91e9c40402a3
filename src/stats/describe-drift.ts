import { quoted } from '../support/quoted.js';
import type { Statistic } from './statistic.js';

/** Says what was seen and what was expected: `orders.records_read was 500; expected 820 to 1,300.` */
export function describeDrift({ name, value, low, high }: Statistic): string {
  const digits = digitsToTellApart(value, [low, high]);
  const show = (number = 0): string =>
    name.endsWith('_rate') && value >= 0 && value <= 1
      ? `${formatNumber(100 * number, digits)}%`
      : formatNumber(number, digits);
  const expected =
    low === undefined
      ? `at most ${show(high)}`
      : high === undefined
        ? `at least ${show(low)}`
        : `${show(low)} to ${show(high)}`;
  return `${/[\p{Cc}\p{Cf}]/u.test(name) ? quoted(name) : name} was ${show(value)}; expected ${expected}.`;
}

export function problemOf({ value, low }: Statistic): string {
  return `${low !== undefined && value < low ? 'below' : 'above'} its expected range`;
}

/** For people: every digit before the point, and only as many after it as make up the significant ones. */
export function formatNumber(value: number, digits = 3): string {
  const size = Math.abs(value);
  if (size >= 1e15 || (size < 1e-4 && size > 0)) return value.toExponential(digits - 1);
  const precision = size >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return value.toLocaleString('en-US', precision);
}

function digitsToTellApart(value: number, sides: (number | undefined)[]): number {
  const blurs = (digits: number): boolean =>
    sides.some((side) => side !== value && side?.toPrecision(digits) === value.toPrecision(digits));
  return [3, 5, 8].find((digits) => !blurs(digits)) ?? 15;
}

/** `25 %`. It rounds neither a few to none, nor nearly all to all. */
export function formatShare(share: number): string {
  return `${formatNumber(100 * share, share > 0.995 ? 4 : 2)} %`;
}
