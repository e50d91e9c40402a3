export type DecimalMark = '.' | ',';

export interface SpelledNumber {
  /** As JSON would have it: `-1234.5`, `1.5e3`. */
  text: string;
  /** Spelled as phone numbers, codes and addresses also are, so that alone it makes no column a number. */
  doubtful: boolean;
}

/** The commonest spelling by far, which needs no further look: it fits every type from int64 up. */
export const SHORT_INTEGER = /^(?:0|-?[1-9]\d{0,14})$/;
/** The next commonest. With other than three decimals, its point cannot separate thousands. */
export const SHORT_FRACTION = /^-?(?:0|[1-9]\d{0,14})\.(?:\d\d?|\d{4,20})$/;
export const CURRENCY = /^([-(]?)(\p{Sc})\s?|\s?(\p{Sc})$/u;

const grouped = (mark: string): string => String.raw`[1-9]\d{0,2}(?:${mark}\d{3})+`;
const spelling = (mark: string, ...groupings: string[]): RegExp =>
  new RegExp(
    String.raw`^([-+]?)(0|[1-9]\d*|${[...groupings, grouped("[ '’]")].join('|')}|(?=[${mark}]\d))` +
      String.raw`(?:[${mark}](\d*))?(?:[eE]([-+]?\d{1,3}))?$`,
  );
const SPELLINGS = {
  '.': spelling('.', grouped(','), String.raw`[1-9]\d?(?:,\d\d)+,\d{3}`),
  ',': spelling(',', grouped('\\.')),
};
const DOUBTFUL = /^\(|-$|\.$|^\+\d{7,}$|^\+?[\d ]+ \d+$|^\d\d+[eE]\d+$|^(?:[12]?\d?\d\.){3}[12]\d\d$/;
const NOT_FINITE = /^[-+]?(?:nan|inf|infinity)$/i;

/** Leading zeros make a code, not a number: 00501 is not read. */
export function parseNumber(written: string, mark: DecimalMark): SpelledNumber | undefined {
  if (written.length > 400) return undefined;
  if (NOT_FINITE.test(written)) return { text: written.toLowerCase().replace(/^\+|^-(?=nan)/, ''), doubtful: true };
  const parts = SPELLINGS[mark].exec(/[(\u00a0-\uffff]|-$/.test(written) ? usualSigns(written) : written);
  if (!parts) return undefined;
  const [, sign, whole = '', fraction, exponent] = parts;
  const digits = `${sign === '-' ? '-' : ''}${whole.replace(/\D/g, '') || '0'}`;
  const text = `${digits}${fraction ? `.${fraction}` : ''}${exponent ? `e${exponent}` : ''}`;
  return { text, doubtful: DOUBTFUL.test(written) };
}

/** Full-width digits, no-break spaces, the typographic minus and an accountant's negatives. */
function usualSigns(written: string): string {
  return written
    .replace(/[\uff0b-\uff19\u00a0\u2009\u202f]/g, (character) => character.normalize('NFKC'))
    .replace('\u2212', '-')
    .replace(/^\((.+)\)$|^(.+)-$/, '-$1$2');
}

/** The digits of a number that is written as `12` or `12.0`. */
export function wholeDigits(text: string): string | undefined {
  return /^(-?\d+)(?:\.0+)?$/.exec(text)?.[1];
}

/**
 * The number in a text that has no column around it to show the decimal mark, as JSON would have it.
 * A cast also takes what programs write: `007`, `0x1F` and `1_000`.
 */
export function loneNumber(written: string, isCast: boolean): string | undefined {
  if (isCast && /^0(?:x[\da-f]{1,32}|b[01]{1,128})$/i.test(written)) return String(BigInt(written));
  const text = isCast
    ? written.replace(/^([-+]?)0+(?=\d)/, '$1').replace(/(?<=^-?\d{1,3}(?:_\d{3})*)_/g, ' ')
    : written;
  return text.includes(',') && parseNumber(text, ',') ? undefined : parseNumber(text, '.')?.text;
}

/** The number times 10 to the power of `scale`: its whole part, and the fraction that is left. */
function shifted(text: string, scale: number): { units: bigint; rest: bigint; divisor: bigint } | undefined {
  const [, whole, fraction = '', exponent = '0'] = /^(-?\d+)(?:\.(\d+))?(?:e([-+]?\d{1,3}))?$/i.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const digits = BigInt(whole + fraction);
  const shift = scale + Number(exponent) - fraction.length;
  if (shift >= 0) return { units: digits * 10n ** BigInt(shift), rest: 0n, divisor: 1n };
  const divisor = 10n ** BigInt(-shift);
  return { units: digits / divisor, rest: digits % divisor, divisor };
}

/** The number times 10 to the power of `scale`, if that is a whole number. */
export function scaled(text: string, scale: number): bigint | undefined {
  const parts = shifted(text, scale);
  return parts?.rest === 0n ? parts.units : undefined;
}

/** The same, with halves rounded away from zero. */
export function rounded(text: string, scale: number): bigint | undefined {
  const parts = shifted(text, scale);
  return parts && parts.units + (2n * parts.rest) / parts.divisor;
}

/** The number that a float stands for: the digits that it is written with, or all of them if it could be an id. */
export function floatDigits(value: number): string {
  return Number.isInteger(value) && Math.abs(value) <= 2 ** 64 ? String(BigInt(value)) : String(value);
}

/** The scale of the remainders of all numbers of 16 to 19 digits, so that SQL can compute those of long ids. */
export const ID_SCALE = 32;

/** An integer that orders the numbers that have the same nearest float. It is 0 for the one that the float stands for. */
export function floatRemainder(written: string): string {
  const text = loneNumber(written.trim(), true) ?? '';
  const nearest = Number(text);
  if (!Number.isFinite(nearest)) return '0';
  // Fifty digits, of which the float has the first sixteen.
  const size = Math.max(Math.abs(nearest), 1e-300);
  const scale = size >= 1e15 && size <= 1e19 ? ID_SCALE : 50 - Math.floor(Math.log10(size));
  const { units = 0n, rest = 0n } = shifted(text, scale) ?? {};
  return String(2n * (units - (scaled(floatDigits(nearest), scale) ?? 0n)) + BigInt(Math.sign(Number(rest))));
}

/** A fraction is rounded to the nearest float64 by its nature, but the digits before the point must all come back. */
export function fitsFloat(text: string): boolean {
  const value = Number(text);
  if (!Number.isFinite(value)) return NOT_FINITE.test(text);
  if (Math.abs(value) < 2 ** 53 || /e/i.test(text)) return true;
  const digits = scaled(text, 0);
  return digits === BigInt(value) || digits === scaled(String(value), 0);
}
