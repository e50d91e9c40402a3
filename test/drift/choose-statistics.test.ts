import { describe, expect, it } from 'vitest';
import { chooseStatistics, MOST_WATCHED, matchesAny } from '../../src/stats/choose-statistics.js';
import { describeDrift } from '../../src/stats/describe-drift.js';
import { profileStats } from '../../src/stats/run-stats.js';
import { manifestOf } from '../support/manifest.js';
import { simulateWideJob } from './wide-job.js';

const numbers = { type: 'int64', count: 90, nulls: 10, mean: 5, stddev: 2, min: 1, max: 9, outliers: 3 };

function watched(stats, drift = {}) {
  const chosen = chooseStatistics(stats, ['in'], { ...manifestOf('job').drift, ...drift });
  return chosen.filter((each) => each.watched).map(({ name }) => name);
}

it('names the statistics of a profile, and leaves out what is not a number', () => {
  const columns = { 'a.b': numbers, note: { type: 'string', count: 100, nulls: 0, min: 'a', mean: Number.NaN } };
  const stats = profileStats('in', { rows: 100, columns });
  expect(stats).toMatchObject({ 'in.a.b.mean': 5, 'in.a.b.outliers': 3, 'in.a.b.null_rate': 0.1 });
  expect(Object.keys(stats).filter((name) => name.includes('note'))).toEqual([
    'in.note.count',
    'in.note.nulls',
    'in.note.null_rate',
  ]);
  expect(profileStats('in', { rows: 0, columns: { x: { count: 0, nulls: 0 } } })).toEqual({
    'in.x.count': 0,
    'in.x.nulls': 0,
  });
});

describe('what is watched', () => {
  const stats = { ...profileStats('in', { rows: 100, columns: { x: numbers } }), own: 1, 'in.records_read': 100 };

  it("is row counts, rates, means and the job's own statistics, unless the job says otherwise", () => {
    expect(watched(stats)).toEqual(['in.records_read', 'own', 'in.x.mean', 'in.x.null_rate']);
    expect(watched(stats, { ignore: ['in.x.*'] })).toEqual(['in.records_read', 'own']);
    expect(watched(stats, { watch: ['*.m*'], ignore: ['*.min'] })).toEqual(['in.x.mean', 'in.x.max']);
  });

  it('leaves out the mean of an id, a time or a sequence', () => {
    const columns = Object.fromEntries(
      ['id', 'userId', 'ORDER_ID', 'created_at', 'paid', 'days'].map((name) => [name, numbers]),
    );
    const all = profileStats('in', { rows: 100, columns: { ...columns, line: { ...numbers, min: 11, max: 100 } } });
    expect(watched(all).filter((name) => name.endsWith('.mean'))).toEqual(['in.paid.mean', 'in.days.mean']);
  });

  it('is capped, the row count last to go', () => {
    const many = Object.fromEntries(Array.from({ length: 1000 }, (_, at) => [`in.c${at}.mean`, 1]));
    const names = watched({ ...many, 'in.records_read': 1 });
    expect([names.length, names[0]]).toEqual([MOST_WATCHED, 'in.records_read']);
  });

  it.each([
    ['in.a[1].mean', 'in.a[1].*', true],
    ['in.a1.mean', 'in.a[1].*', false],
    ['aba', 'ab*ba', false],
    ['in.x.mean', 'in.x', false],
  ])('%s matches %s: %s', (name, pattern, expected) => expect(matchesAny(name, [pattern])).toBe(expected));
});

it('keeps a healthy 50-column job quiet, and still sees one column go wrong', () => {
  const spoil = (stats, day) =>
    day === 119 ? { ...stats, 'in.c1_price.mean': 0.8, 'in.c2_constant.null_rate': 0.2 } : stats;
  const drifted = simulateWideJob(120, 1, spoil);
  expect(drifted.pop()).toEqual(['in.c1_price.mean', 'in.c2_constant.null_rate']);
  expect(drifted.filter((names) => names.length > 0).length).toBeLessThanOrEqual(1);
});

it('shows enough digits to tell a value from its bound', () => {
  expect(describeDrift({ name: 'ratio', value: 1.0004, high: 1 })).toBe('ratio was 1.0004; expected at most 1.');
});
