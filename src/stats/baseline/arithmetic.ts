import type { Gain } from './model.js';

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

export function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** One of the values themselves, never a mix of two. */
export function quantile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.round(share * (values.length - 1))] ?? 0;
}

export function nearest(values: number[], target: number): number {
  return values.reduce((best, value) => (Math.abs(value - target) < Math.abs(best - target) ? value : best));
}

/** Moves a running average towards a value. */
export function blend(average: number, value: number, rate: number): number {
  return average + rate * (value - average);
}

/** Cells are most of what is stored, and digits beyond these would only double their size. */
export function shortened(value: number): number {
  return Number.isInteger(value) ? value : Number(value.toPrecision(6));
}

/** Like a logarithm, so that half is as far from any level, yet defined at zero and below. */
export function toScale(value: number, knee: number | null): number {
  return knee === null ? value : Math.asinh(value / knee);
}

export function fromScale(scaled: number, knee: number | null): number {
  return knee === null ? scaled : Math.sinh(scaled) * knee;
}

const GAIN_MEMORY = 0.995;

export function gainOf([xy, xx]: Gain, untried = 1): number {
  return xx > 0 ? clamp(xy / xx, 0, 1) : untried;
}

export function learnGain([xy, xx]: Gain, predicted: number, seen: number): Gain {
  return [xy * GAIN_MEMORY + predicted * seen, xx * GAIN_MEMORY + predicted ** 2];
}

/** Below this, a number is what rounding left of a sum that should have been 0. */
const ROUNDING_NOISE = 1e-9;

export function withoutNoise(value: number): number {
  return Math.abs(value) < ROUNDING_NOISE ? 0 : value;
}
