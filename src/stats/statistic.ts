import { withoutNoise } from './baseline/arithmetic.js';
import type { DriftSettings } from './drift-settings.js';
import { DURATION } from './run-stats.js';

/** A value and the range that was expected for it. A side is absent while it is not known. */
export interface Statistic {
  name: string;
  value: number;
  low?: number;
  high?: number;
  drifted: boolean;
}

/** Judges a value by a learned range, each side of which gives way to a fixed bound. */
export function judgeValue(
  name: string,
  value: number,
  learned: { low?: number; high?: number } | undefined,
  { bounds }: Pick<DriftSettings, 'bounds'>,
): Statistic {
  const { min, max } = (Object.hasOwn(bounds, name) && bounds[name]) || {};
  // A learned side beyond the other side's fixed bound would leave no value in range.
  const low = min ?? (max !== undefined && (learned?.low ?? max) > max ? undefined : learned?.low);
  const high = max ?? (min !== undefined && (learned?.high ?? min) < min ? undefined : learned?.high);
  const isBelow = low !== undefined && (min === undefined ? withoutNoise(value) : value) < low;
  const isAbove = high !== undefined && (max === undefined ? withoutNoise(value) : value) > high;
  return { name, value, low, high, drifted: isBelow || isAbove };
}

/** Whether the data looked wrong, as opposed to the run being slow. */
export function isDrift({ name, drifted }: Statistic): boolean {
  return drifted && name !== DURATION;
}
