import { describe, expect, it } from 'vitest';
import { col, concat, count, frame, greatest, least, lit, rank, rowNumber, when } from '../../src/frame/index.js';

const values = async (rows, expr) => (await rows.withColumns({ result: expr }).collect()).map((row) => row.result);
const row = frame([{ n: 7, x: -2.5, s: ' Añb-12\t', none: null, at: new Date('2026-01-31T23:30:15Z') }]).withColumns({
  day: col('at').cast('date'),
});
const [n, x, s, none, at, day] = ['n', 'x', 's', 'none', 'at', 'day'].map(col);

it.each([
  [n.add(1).mul(2).sub(n.mod(4)), 13],
  [n.div(2), 3.5],
  [n.pow(2).sqrt().ln().exp().round(6), 7],
  [x.round(), -3],
  [x.abs().floor().add(x.ceil()), 0],
  [n.between(7, 8).and(n.gte(7)).and(n.lte(7).or(false)).and(n.lt(7).not()), true],
  [lit(Number.NaN).isNaN(), true],
  [none.eq('a'), null],
  [none.eqNullSafe(null).and(none.isNull()).and(n.isNotNull()), true],
  [n.isIn([1, 7]), true],
  [n.isIn([]), false],
  [none.isIn(['a']).not(), true],
  [none.isIn(['a', null]), true],
  [none.fillNull('?'), '?'],
  [when(n.gt(9), 'a').when(n.gt(5), 'b').otherwise('c'), 'b'],
  [when(n.gt(9), 'a'), null],
  [least(n, x).add(greatest(n, 9)), 6.5],
  [concat(n, '-', day), '7-2026-01-31'],
  [concat(n, none), null],
  [s.tryCast('int64'), null],
  [x.cast('decimal(5,2)'), '-2.50'],
  [s.str.trim().str.upper(), 'AÑB-12'],
  [s.str.lower().str.slice(1, 4), 'añb'],
  [s.str.slice(-3, -1), '12'],
  [s.str.slice(0, 0), ''],
  [s.str.length(), 8],
  [s.str.contains('%').or(s.str.startsWith('A')).or(s.str.endsWith('2')), false],
  [s.str.matches(/añB/i), true],
  [s.str.extract(/-(\d+)/, 1), '12'],
  [s.str.extract(/z/), null],
  [lit('a.b.c').str.replaceAll('.', '$1'), 'a$1b$1c'],
  [lit('a1b2').str.replaceAll(/(\d)/, '\\$1$$'), 'a\\1$b\\2$'],
  [lit('501').str.padStart(5, '0').str.padEnd(2), '00501'],
  [s.str.split('-').get(0), ' Añb'],
  [lit({ a: 1 }).get('a'), 1],
  [lit('03/04/2026').str.toDate('DD/MM/YYYY'), '2026-04-03'],
  [lit('20260403 1:05 PM +02').str.toTimestamp('YYYYMMDD h:mm A Z'), new Date('2026-04-03T11:05Z')],
  [concat(at.dt.year(), at.dt.quarter(), at.dt.month(), at.dt.week(), at.dt.day(), at.dt.weekday()), '2026115316'],
  [concat(at.dt.hour(), at.dt.minute(), at.dt.second()), '233015'],
  [day.dt.add(1, 'month'), '2026-02-28'],
  [day.dt.add(n.cast('int64').mul(-1), 'day'), '2026-01-24'],
  [at.dt.add(1, 'hour').dt.truncate('hour'), new Date('2026-02-01T00:00Z')],
  [day.dt.truncate('week'), '2026-01-26'],
  [at.dt.since('2026-01-01', 'day'), 30n],
  [at.dt.inZone('Europe/Berlin').dt.format('YYYY-MM-DD [at] HH:mm 100%'), '2026-02-01 at 00:30 100%'],
  [day.gte('2026-01-31').and(day.lt(new Date('2026-02-01'))), true],
  [lit('2026-01-31T23:30:00-05:00').cast('timestamp'), new Date('2026-02-01T04:30Z')],
  [at.lt('2026-01-31T23:30:00-05:00').and(day.lt('2026-01-31 10:00')), true],
  [at.dt.inZone('Asia/Tokyo').dt.format('HH:mmZ'), '08:30+09:00'],
  [at.dt.inZone('Asia/Tokyo').dt.truncate('day').dt.format('DD HH:mmZ'), '01 00:00+09:00'],
  [at.dt.inZone('Asia/Tokyo').between('2026-01-31T23:30:15Z', '2026-02-01 08:30:15'), true],
  [concat('501.4').eq(501), false],
  [concat('00501').eq(501), true],
  [at.dt.inZone('Asia/Tokyo').dt.since('2026-01-31T23:30:00Z', 'second'), 15n],
  [concat(lit('2026-01-31 10:00:00.123456789').cast('timestamp_ns').dt.add(1, 'day')), '2026-02-01 10:00:00.123456789'],
  [at.add('1 day').eq('2026-02-01T18:30:15-05:00'), true],
  [lit('2026-01-31 9:5').str.toTimestamp('YYYY-MM-DD H:mm'), new Date('2026-01-31T09:05Z')],
  [lit('2026-10-25T00:30Z').dt.inZone('Europe/Berlin').dt.truncate('hour').dt.format('HH:mmZ'), '02:00+02:00'],
  [lit('2026-10-25T12:00Z').dt.inZone('Europe/Berlin').dt.truncate('day').dt.format('HH:mmZ'), '00:00+02:00'],
  [lit(2).gt('1.5'), true],
  [lit(null).cast('int32').fillNull('1.5'), '1.5'],
  [n.fillNull(''), 7],
  [n.add('0.5'), '7.5'],
  [lit(2e14).cast('decimal(38,9)'), '200000000000000.000000000'],
  [x.cast('int32'), -3],
  [lit('03/04/26').tryCast('date'), null],
  [lit(Number.NaN).gt(Infinity), true],
])('computes expression %#', async (expr, expected) => {
  expect(await values(row, expr)).toEqual([expected]);
});

it('refuses to compare lists of text with lists of numbers', async () => {
  await expect(values(row, lit(['1.5']).eq(lit([2])))).rejects.toThrow(
    'list<string> cannot be compared with list<int32>',
  );
});

it('computes a long chain of casts', async () => {
  const taxed = Array.from({ length: 8 }).reduce((sum) => sum.mul(1.5).cast('decimal(18,2)'), n);
  expect(await values(row, taxed)).toEqual(['179.49']);
});

it('casts only the rows that a filter or a condition lets through', async () => {
  const [mixed, isNumber] = [frame([{ s: 'x' }, { s: '12' }]), s.str.matches(/^\d+$/)];
  expect(await values(mixed.filter(isNumber).filter(s.cast('int32').gt(5)), s)).toEqual(['12']);
  expect(await values(mixed.filter(isNumber.and(s.gt(5))), s)).toEqual(['12']);
  expect(await values(mixed, when(isNumber, s.cast('int32').add(s.cast('int32'))))).toEqual([null, 24]);
});

it('refuses what would quietly give a wrong answer', () => {
  expect(() => n > 1).toThrow('Use its methods');
  expect(() => n.eq(null)).toThrow('isNull()');
  expect(() => n.gt(undefined)).toThrow('given undefined');
  expect(() => n.cast('int; DROP')).toThrow('is not a column type');
  expect(() => day.dt.add(1, 'days')).toThrow('expected one of year');
  expect(() => day.dt.format('yyyy-MM-dd')).toThrow('is not a date format');
  expect(() => n.over({ partitionBy: 's' })).toThrow('must follow an aggregate');
});

it('refuses to guess the offset of a stored time that the clocks showed twice', async () => {
  const local = frame([{ at: new Date('2026-10-25T00:30Z') }]).withColumns({ at: at.dt.inZone('Europe/Berlin') });
  await expect(values(local, at.dt.format('HH:mmZ'))).rejects.toThrow('show 2026-10-25 02:30:00 twice');
});

describe('across rows', () => {
  const rows = frame([
    { k: 'a', v: 4 },
    { k: 'b', v: 9 },
    { k: 'a', v: 1 },
    { k: 'a', v: 4 },
  ]);
  const v = col('v');

  it('aggregates', async () => {
    const results = {
      mean: v.mean(),
      sd: v.stddev().pow(2).round(),
      mid: v.median(),
      top: v.quantile(1),
      kinds: v.countDistinct(),
    };
    expect(await rows.groupBy().agg(results).collect()).toEqual([{ mean: 4.5, sd: 11, mid: 4, top: 9, kinds: 3n }]);
    const inOrder = { first: v.first(), all: v.toList(), span: v.max().sub(v.min()), big: v.gt(1).all() };
    expect(await rows.sort(v.desc()).groupBy().agg(inOrder).collect()).toEqual([
      { first: 9, all: [9, 4, 4, 1], span: 8, big: false },
    ]);
  });

  it('gives NaN for the deviation of values with a NaN', async () => {
    expect(await values(frame([{ v: 1.5 }, { v: Number.NaN }]), v.stddev())).toEqual([Number.NaN, Number.NaN]);
  });

  it('keeps the digits of a decimal in a union with a sum', async () => {
    const as = (type, text) => frame([{ v: text }]).withColumns({ v: v.cast(type) });
    const total = as('decimal(10,2)', '5.25').groupBy().agg({ v: v.sum() });
    expect(await values(total.union(as('decimal(12,4)', '1.2345')), v)).toEqual(['5.2500', '1.2345']);
  });

  it.each([
    [v.sub(v.mean()), [-0.5, 4.5, -3.5, -0.5]],
    [v.sub(v.mean()).over({ partitionBy: 'k' }), [1, 0, -2, 1]],
    [v.eq(1).any().over({ partitionBy: 'k' }), [true, false, true, true]],
    [v.sum().over({ partitionBy: 'k', orderBy: 'v' }), [9n, 9n, 9n, 9n]],
    [v.sum().over({ partitionBy: 'k', preceding: Infinity }), [4n, 9n, 5n, 9n]],
    [count().over({ preceding: 1, following: 1 }), [2n, 3n, 3n, 2n]],
    [v.lag().over({ partitionBy: 'k' }), [null, null, 4, 1]],
    [v.lead(2), [1, 4, null, null]],
    [v.last().over({ partitionBy: 'k', orderBy: v.desc() }), [1, 9, 1, 1]],
    [rowNumber().over({ orderBy: 'v' }), [2n, 4n, 1n, 3n]],
    [rank().over({ orderBy: 'v' }), [2n, 4n, 1n, 2n]],
    [rank({ dense: true }).over({ orderBy: 'v' }), [2n, 3n, 1n, 2n]],
  ])('computes window %#', async (expr, expected) => {
    expect(await values(rows, expr)).toEqual(expected);
  });

  it('filters by a window', async () => {
    expect(await values(rows.filter(v.eq(v.max().over({ partitionBy: 'k' }))), v)).toEqual([4, 9, 4]);
  });
});
