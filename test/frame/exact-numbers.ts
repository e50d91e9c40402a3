import fc from 'fast-check';

// A number is a bigint of units of 1e-80, or NaN or an infinity. None of this uses the product's code.
const PLACES = 80;
export const ONE = 10n ** BigInt(PLACES);

export const isReal = (value) => typeof value === 'bigint';
export const abs = (value) => (value < 0n ? -value : value);

export function parse(text) {
  const [, whole, fraction = '', exponent = 0] = /^(-?\d*)(?:\.(\d+))?(?:e([-+]?\d+))?$/.exec(text) ?? [];
  if (whole === undefined) return Number(text);
  return BigInt(whole + fraction) * 10n ** BigInt(PLACES - fraction.length + Number(exponent));
}

export function spell(value) {
  if (!isReal(value)) return String(value);
  const fraction = String(abs(value) % ONE).padStart(PLACES, '0');
  return `${value < 0n ? '-' : ''}${abs(value) / ONE}.${fraction}`.replace(/\.?0*$/, '');
}

/** What a collected value means. A float means its shortest digits, or all of them if it is a whole number of 64 bits. */
export function meaning(value) {
  if (value === null) return null;
  return parse(String(Number.isInteger(value) && Math.abs(value) <= 2 ** 64 ? BigInt(value) : value));
}

export const nearestFloat = (value) => Number(spell(value));

/** NaN is the greatest. */
export function order(a, b) {
  const rank = (value) => (isReal(value) ? 0 : Number.isNaN(value) ? 2 : Math.sign(value));
  return Math.sign(rank(a) - rank(b)) || (isReal(a) ? Number(a > b) - Number(a < b) : 0);
}

export const isFloat = (type) => type.startsWith('float');
export const isExact = (type) => !isFloat(type) && type !== 'string';

/** The value of the type that is nearest to a number, as a literal row would hold it. Undefined if there is none. */
export function nearest(value, type) {
  if (type === 'string') return spell(value);
  if (isFloat(type)) return (type === 'float32' ? Math.fround : Number)(nearestFloat(value));
  if (!isReal(value)) return undefined;
  const [size, scale = 0] = type.match(/\d+/g).map(BigInt);
  const unit = ONE / 10n ** BigInt(scale);
  const units = value / unit + (2n * (value % unit)) / unit;
  if (type.startsWith('decimal')) return abs(units) < 10n ** size ? spell(units * unit) : undefined;
  const wrapped = (type.startsWith('u') ? BigInt.asUintN : BigInt.asIntN)(Number(size), units);
  return wrapped === units ? units : undefined;
}

export function holds(type, value) {
  const held = nearest(value, type);
  return held !== undefined && order(meaning(held), value) === 0;
}

const EDGES = [0n, 1n, 2n, 501n, 2n ** 7n, 2n ** 24n, 2n ** 31n, 2n * 10n ** 14n, 2n ** 53n, 2n ** 63n, 10n ** 23n];
const FRACTIONS = ['0', '0', '0', '0.5', '0.4', '0.1', '0.005', '0.2345', '1e-7', '0.10000000000000000001'];

/** Numbers crowd around the places where some type runs out of digits. */
export const numbers = fc.oneof(
  {
    weight: 12,
    arbitrary: fc
      .tuple(fc.constantFrom(...EDGES), fc.bigInt(-1n, 1n), fc.constantFrom(...FRACTIONS), fc.constantFrom(1n, 1n, -1n))
      .map(([edge, step, fraction, sign]) => sign * ((edge + step) * ONE + parse(fraction))),
  },
  {
    weight: 4,
    arbitrary: fc
      .tuple(fc.bigInt(-(10n ** 22n), 10n ** 22n), fc.integer({ min: 0, max: 21 }), fc.integer({ min: 0, max: 12 }))
      .map(([digits, dropped, scale]) => parse(`${digits / 10n ** BigInt(dropped)}e-${scale}`)),
  },
  { weight: 1, arbitrary: fc.constantFrom(Number.NaN, Infinity, -Infinity) },
);
