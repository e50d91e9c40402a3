import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toWallTime } from '../../src/support/time-zone.js';
import { alerts, DAY, drifts, HOUR, isWeekend, listed, MINUTE, MONDAY, randomness, replay, series } from './series.js';

const times = (count, value) => Array(count).fill(value);
const working = (date) => (isWeekend(date) ? 100 : 1000);

function noisy(valueAt, share, seed = 1) {
  const { normal } = randomness(seed);
  return (date, index) => valueAt(date, index) && Math.round(valueAt(date, index) * Math.exp(share * normal()));
}

describe('a short history', () => {
  it('gives no range before seven runs', () => {
    expect(replay(listed([5, 5, 5, 9000])).at(-1)).toMatchObject({ low: null, high: null, drift: false });
    expect(replay(listed(times(8, 5))).map(({ low }) => low !== null)).toEqual([...times(7, false), true]);
  });

  it.each([1000, HOUR, DAY, 7 * DAY])('leaves a point out of its own baseline, with runs %i ms apart', (step) => {
    const points = listed([100, 101, 99, 100, 101, 99, 100, 0], { step });
    expect([150, 104, 50].map((value) => drifts(points, value))).toEqual([true, false, true]);
  });

  it.each([6, 20, 1000, 5e7])('sees half of %i rows after ten runs seconds apart', (rows) => {
    const points = listed(times(11, rows), { step: 2000 });
    expect([rows / 2, rows + 1].map((value) => drifts(points, value, { kind: 'count' }))).toEqual([true, false]);
  });

  it.each(['rate', 'other'])('has a floor under a %s that was always 0', (kind) => {
    const points = listed(times(15, 0));
    expect([0.005, 0.4].map((value) => drifts(points, value, { kind }))).toEqual([false, true]);
    expect(replay(points, { kind }).at(-1)).toMatchObject({ low: 0, high: expect.closeTo(0.02, 2) });
  });

  it.each([0, 1, 2, 3, 4, 5, 6])('is quiet at every weekend from the start, %i days after a Monday', (day) => {
    expect(alerts(series(60, noisy(working, 0.03), { start: MONDAY + day * DAY }))).toEqual([]);
  });
});

describe('incidents', () => {
  it.each([0, 1, 4, 6, 13])('do not widen the range %i runs later', (since) => {
    const points = listed([...times(14, 1000), 0, ...times(since, 1000), 0]);
    const { low, high, drift } = replay(points).at(-1);
    const clean = replay(listed(times(points.length, 1000))).at(-1);
    expect({ low, high, drift }).toEqual({ low: clean.low, high: clean.high, drift: true });
  });

  it('leave no mark when among the first runs', () => {
    expect(alerts(listed([1000, 100_000, ...times(8, 1000), 500]))).toEqual([10]);
  });

  it('alert for as long as three runs, and not when they end or a week or a year on', () => {
    const points = series(800, (date, at) => working(date) * (at >= 100 && at < 103 ? 0.5 : 1));
    expect(alerts(points)).toEqual([100, 101, 102]);
  });

  it('become the noise of a statistic that has them all the time', () => {
    const { uniform } = randomness(3);
    const points = series(300, () => (uniform() < 0.3 ? 2000 : 1000));
    expect(alerts(points).filter((at) => at >= 100).length).toBeLessThan(4);
    expect(drifts(points, 0)).toBe(true);
  });
});

describe('what is no news, and what is', () => {
  it.each(['mean', 'other'])('takes what rounding leaves of a %s of 0 for 0', (kind) => {
    const points = listed(times(8, 0));
    expect([5.55e-17, -5.55e-17, 3].map((value) => drifts(points, value, { kind }))).toEqual([false, false, true]);
  });

  it('is quiet about a cost that is mostly 0 and now and then huge, and expects no negative one', () => {
    const { uniform, normal } = randomness(4);
    const points = series(300, () => 0).map((point) => {
      const costs = Array.from({ length: 30 }, () => (uniform() < 0.02 ? Math.exp(9 + 2 * normal()) : 0));
      const value = costs.reduce((sum, cost) => sum + cost) / 30;
      return {
        ...point,
        value,
        rows: 30,
        least: 0,
        stddev: Math.hypot(...costs.map((cost) => cost - value)) / Math.sqrt(29),
      };
    });
    const verdicts = replay(points, { kind: 'mean' });
    expect(verdicts.filter(({ drift, low }) => drift || low < 0)).toEqual([]);
  });

  it('still sees one huge row in a column of ordinary ones', () => {
    const points = listed(times(20, 50)).map((point) => ({ ...point, rows: 100, stddev: 10, least: 20 }));
    expect(
      replay(points.with(-1, { ...points.at(-1), value: 10_000, stddev: 100_000 }), { kind: 'mean' }).at(-1).drift,
    ).toBe(true);
  });

  it.each(['count', 'other'])('sees a quarter more of a %s that has been steady for 60 days', (kind) => {
    const { uniform } = randomness(6);
    const points = series(61, () => 995 + Math.round(10 * uniform()));
    expect([1250, 1100, 950, 850].map((value) => drifts(points, value, { kind }))).toEqual([true, false, false, true]);
  });

  it.each([
    [1, 0],
    [6, 0],
    [6, 400],
  ])('does not learn a weekday that goes wrong every week, after %i good weeks, at %i rows', (weeks, rows) => {
    const isBad = (at) => at >= 7 * weeks && at % 7 === 2;
    const points = series(
      7 * (weeks + 20),
      noisy((_, at) => (isBad(at) ? rows : 1000), 0.02),
    );
    expect(alerts(points, { kind: 'count' })).toEqual([...points.keys()].filter(isBad));
  });
});

describe('patterns', () => {
  it('knows a Saturday from a Tuesday', () => {
    expect(drifts(series(8 * 7 + 6, working), 100)).toBe(false);
    expect(drifts(series(8 * 7 + 6, working), 1000)).toBe(true);
    expect(drifts(series(8 * 7 + 2, working), 100)).toBe(true);
  });

  it('learns them through gaps, from runs at any hour', () => {
    const { uniform } = randomness(2);
    const points = series(300, noisy(working, 0.03))
      .filter(() => uniform() > 0.2)
      .map((point) => ({ ...point, at: point.at + Math.floor(uniform() * 12 * HOUR) }));
    expect(alerts(points).length).toBeLessThan(3);
    expect(drifts(points, points.at(-1).value / 2)).toBe(true);
  });

  it.each([HOUR, 5 * MINUTE])('learns office hours from runs %i ms apart', (step) => {
    const office = (date) => (!isWeekend(date) && date.getUTCHours() >= 9 && date.getUTCHours() < 17 ? 1000 : 100);
    const points = series((36 * DAY + 3 * HOUR) / step + 1, noisy(office, 0.03), { step });
    const verdicts = replay(points);
    expect(verdicts.filter(({ drift }, at) => drift && at * step > 8 * DAY)).toEqual([]);
    expect(verdicts.at(-1)).toMatchObject({ timestamp: '2024-02-06T09:00:00.000Z' });
    expect(verdicts.at(-1).low).toBeGreaterThan(600);
  });

  it('learns nights with no rows at all', () => {
    const byDay = noisy((date) => (date.getUTCHours() < 6 ? 0 : 500), 0.08);
    const points = series(14 * 72, byDay, { step: 20 * MINUTE });
    expect(alerts(points, { kind: 'count' }).filter((at) => at >= 72).length).toBeLessThan(2);
    expect(drifts(points.slice(0, -30), 0, { kind: 'count' })).toBe(true);
  });

  it("keeps to the job's clock when summer time starts", () => {
    const zone = 'America/New_York';
    const atNine = (date) => (new Date(toWallTime(date.getTime(), zone)).getUTCHours() === 9 ? 1000 : 100);
    const afterFirstDays = (at) => at > 48;
    expect(alerts(series(24 * 80, atNine, { step: HOUR, zone })).filter(afterFirstDays)).toEqual([]);
    expect(alerts(series(24 * 80, atNine, { step: HOUR })).filter(afterFirstDays)).not.toEqual([]);
  });

  it.each([
    ['25 December', (date) => date.getUTCMonth() === 11 && date.getUTCDate() === 25],
    [
      "November's fourth Thursday",
      (date) => date.getUTCMonth() === 10 && date.getUTCDay() === 4 && Math.ceil(date.getUTCDate() / 7) === 4,
    ],
    ["May's last Monday", (date) => date.getUTCMonth() === 4 && date.getUTCDay() === 1 && date.getUTCDate() > 24],
  ])('alerts on %s only the first time', (_, isHoliday) => {
    const points = series(
      4 * 366,
      noisy((date) => working(date) * (isHoliday(date) ? 0.3 : 1), 0.02),
    );
    expect(alerts(points)).toEqual([points.findIndex(({ at }) => isHoliday(new Date(at)))]);
  });

  it('learns a holiday of an hourly job', () => {
    const isHoliday = (date) => date.getUTCMonth() === 0 && date.getUTCDate() === 25;
    const points = series(
      24 * 400,
      noisy((date) => (isHoliday(date) ? 200 : 1000), 0.02),
      { step: HOUR },
    );
    expect(alerts(points).filter((at) => at > 24 * 30)).toEqual([]);
  });

  it('does not take an incident in one year of three for a holiday', () => {
    const points = series(1200, (date) => (/^(2025|2027)-03-10/.test(date.toISOString()) ? 300 : 1000));
    expect(alerts(points)).toHaveLength(2);
  });

  it("learns the rush of a month's last day", () => {
    const points = series(500, (date) => (new Date(date.getTime() + DAY).getUTCDate() === 1 ? 5000 : 1000));
    expect(alerts(points)).toEqual([30, 59]);
  });
});

describe('levels', () => {
  it('follows a trend', () => {
    const points = series(
      400,
      noisy((date, at) => working(date) * 1.015 ** at, 0.03),
    );
    expect(alerts(points)).toEqual([]);
    expect(drifts(points, points.at(-1).value / 2)).toBe(true);
  });

  it('accepts a new level after five runs, and keeps the weekly pattern', () => {
    const points = series(200, (date, at) => working(date) * (at >= 70 ? 10 : 1));
    expect(alerts(points)).toEqual([70, 71, 72, 73, 74]);
    expect(drifts(points, points.at(-1).value / 10)).toBe(true);
  });

  it('makes a frequent job hold a new level for six hours', () => {
    const points = series(1500, (_, at) => (at >= 1000 ? 500 : 1000), { step: MINUTE });
    expect(alerts(points)).toHaveLength(361);
  });

  it('goes straight back when a level that it accepted ends', () => {
    expect(alerts(listed([...times(40, 1000), ...times(8, 0), ...times(20, 1000)]))).toEqual([40, 41, 42, 43, 44, 48]);
  });

  it('judges a statistic that crosses zero by differences', () => {
    const { normal } = randomness(5);
    const points = series(700, (_, at) => 10 + 15 * Math.cos(at / 58) + 2 * normal());
    expect(alerts(points).filter((at) => at > 200).length).toBeLessThan(2);
    expect(drifts(points, points.at(-1).value - 25)).toBe(true);
  });
});

describe('settings', () => {
  const points = listed(times(20, 1000));

  it.each([
    ['high', [true, true]],
    ['normal', [false, true]],
    ['low', [false, false]],
  ])('at %s sensitivity, drops of 15 and 25 percent drift: %j', (sensitivity, expected) => {
    expect([850, 750].map((value) => drifts(points, value, { sensitivity }))).toEqual(expected);
  });

  it('lets a fixed bound replace one side, from the first run on', () => {
    const bounds = { value: { min: 10 } };
    expect([5, 20, 5000].map((value) => drifts(points, value, { bounds }))).toEqual([true, false, true]);
    expect(replay(listed([5]), { bounds })).toMatchObject([{ low: 10, high: null, drift: true }]);
  });
});

it('gives an ordered, finite range that does not depend on the value, whatever the values and times', () => {
  const value = fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.integer({ min: -2, max: 9 }));
  const point = fc.record({ value, at: fc.integer({ min: 0, max: 2000 }).map((hours) => MONDAY + hours * HOUR) });
  const kinds = fc.constantFrom('count', 'rate', 'mean', 'duration', 'other');
  const property = fc.property(fc.array(point, { minLength: 8, maxLength: 80, size: 'max' }), kinds, (some, kind) => {
    const points = some.map((each) => ({ ...each, timestamp: '', zone: 'UTC' }));
    const verdicts = replay(points, { kind });
    const ranges = verdicts.filter(({ low }) => low !== null);
    expect(ranges.filter(({ low, high }) => !(Number.isFinite(low + high) && low <= high))).toEqual([]);
    const { low, high } = verdicts.at(-1);
    expect(replay(points.with(-1, { ...points.at(-1), value: 7 }), { kind }).at(-1)).toMatchObject({ low, high });
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
