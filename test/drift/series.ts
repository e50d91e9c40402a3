import { backtest } from '../../src/stats/backtest.js';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const MONDAY = Date.UTC(2024, 0, 1, 6);

/** Seeded, so that every run of the tests sees the same series. */
export function randomness(seed) {
  let state = Math.imul(seed, 0x9e3779b9);
  const uniform = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform()) };
}

export const isWeekend = (date) => date.getUTCDay() % 6 === 0;

/** `valueAt(date, index)` gives each value, or undefined for a run that did not happen. */
export function series(count, valueAt, { start = MONDAY, step = DAY, zone = 'UTC' } = {}) {
  return Array.from({ length: count }, (_, index) => {
    const date = new Date(start + index * step);
    return { timestamp: date.toISOString(), at: date.getTime(), zone, value: valueAt(date, index) };
  }).filter(({ value }) => value !== undefined);
}

export const listed = (values, options = {}) => series(values.length, (_, index) => values[index], options);

export function replay(points, { kind = 'other', sensitivity = 'normal', bounds = {} } = {}) {
  return backtest(points, { name: 'value', kind, drift: { sensitivity, bounds } });
}

/** Whether the last point drifts if it has this value. */
export function drifts(points, value, options = {}) {
  return replay([...points.slice(0, -1), { ...points.at(-1), value }], options).at(-1).drift;
}

/** The indexes of the points that drifted. */
export const alerts = (points, options = {}) => replay(points, options).flatMap(({ drift }, at) => (drift ? at : []));
