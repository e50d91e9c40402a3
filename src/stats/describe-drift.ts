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
  return `${name} was ${show(value)}; expected ${expected}.`;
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
