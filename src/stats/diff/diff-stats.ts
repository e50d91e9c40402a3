import { FLOAT_NOISE, type Tolerance } from './model.js';

type Stats = Record<string, number>;

// A mean that should be 0 comes out as some tiny number, against which no share is large enough.
const ZERO_NOISE = 1e-12;

/** A line for each of the expected statistics that is absent or has moved. */
export function diffStats(actual: Stats, expected: Stats, options: Tolerance = {}): string[] {
  const { tolerance = ZERO_NOISE, relativeTolerance = FLOAT_NOISE } = options;
  return Object.entries(expected).flatMap(([name, sought]) => {
    const found = Object.hasOwn(actual, name) ? actual[name] : undefined;
    if (found === undefined) return `statistic ${name} is missing, expected ${sought}`;
    const allowed = Math.max(tolerance, relativeTolerance * Math.max(Math.abs(found), Math.abs(sought)));
    return Math.abs(found - sought) <= allowed ? [] : `statistic ${name} is ${found}, expected ${sought}`;
  });
}
