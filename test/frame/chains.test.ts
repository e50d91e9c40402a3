import { describe, expect, it } from 'vitest';
import { relationOf } from '../../src/frame/frame.js';
import { col, count, frame, lit, rank, sql, when } from '../../src/frame/index.js';

const values = async (rows, expr) => (await rows.withColumns({ result: expr }).collect()).map((row) => row.result);
const at = new Date('2026-03-28T12:00:00Z');
const row = frame([{ id: 5n, x: 0.5, code: '12', day: '2026-03-28', at }]);
const repeated = (times, start, step) => Array.from({ length: times }).reduce((expr) => step(expr), start);

describe('a chain of calls', () => {
  it.each([
    ['gt', 'id', 5n, (e) => when(e.gt(col('x')), 5n).otherwise(0n)],
    ['between', 'id', 5n, (e) => when(e.between(0.5, 9), 5n).otherwise(0n)],
    ['add', 'at', new Date('2026-04-09T12:00:00Z'), (e) => e.dt.add(1, 'day')],
    ['truncate', 'at', at, (e) => e.dt.truncate('hour')],
    ['toDate', 'day', '2026-03-28', (e) => e.str.toDate('YYYY-MM-DD').dt.format('YYYY-MM-DD')],
    ['padStart', 'code', '0012', (e) => e.str.padStart(4, '0')],
    ['extract', 'code', '12', (e) => e.str.extract(/\d+/)],
    ['inZone', 'at', at, (e) => e.dt.inZone('Europe/Paris').dt.inZone('UTC')],
  ])('of %s grows by the same for each call', async (_, name, expected, step) => {
    const size = async (times) =>
      (await relationOf(row.withColumns({ result: repeated(times, col(name), step) }))).sql.length;
    expect(await size(6)).toBeLessThan(3 * (await size(3)));
    expect(await values(row, repeated(12, col(name), step))).toEqual([expected]);
  });

  it('may start from an aggregate, in a group or a window', async () => {
    const local = repeated(4, col('at').max().dt.inZone('Europe/Paris'), (e) => e.dt.add(1, 'day'));
    const results = {
      text: local.dt.format('YYYY-MM-DD HH:mmZ'),
      isLater: local.gt('2026-04-01T10:59Z'),
      isMore: repeated(20, col('id').max(), (e) => e.add(col('id').min())).gt(col('x').sum()),
    };
    for (const rows of [row.groupBy('id').agg(results), row.withColumns(results)])
      expect(await rows.collect()).toMatchObject([{ text: '2026-04-01 13:00+02:00', isLater: true, isMore: true }]);
  });
});

describe('the engine alone', () => {
  it('settles a comparison of a decimal with a fraction that it can hold', async () => {
    const prices = sql`SELECT unnest(['1.5', '1.500000000000000001'])::DECIMAL(38,18) AS price`;
    const isListed = col('price').isIn([1.5, 2.5]);
    expect((await relationOf(prices.filter(isListed))).sql).not.toContain('tidemark_');
    expect(await values(prices, isListed)).toEqual([true, false]);
  });

  it('orders long ids as the reader of text does', async () => {
    const id = 1234567890123456789n;
    const texts = frame([`${id - 1n}`, `${id}`, `${id}.0`, `${id}.5`, `${id + 1n}`].map((text) => ({ text, id })));
    expect(await values(texts, col('text').gt(col('id')))).toEqual([false, false, false, true, true]);
    expect(await values(texts, col('text').isIn([id]))).toEqual([false, true, true, false, false]);
  });

  it('casts short floats to long decimals, and padded text to numbers', async () => {
    const floats = frame([{ x: 2999.99 }, { x: 0.1 + 0.2 }]);
    expect(await values(floats, col('x').cast('decimal(38,18)'))).toEqual([
      '2999.990000000000000000',
      '0.300000000000000040',
    ]);
    const texts = frame([' 12 ', 'n/a', '１２', '-inf'].map((text) => ({ text })));
    expect(await values(texts, col('text').tryCast('float64'))).toEqual([12, null, 12, -Infinity]);
    expect(await values(texts, col('text').tryCast('int32'))).toEqual([12, null, 12, null]);
  });
});

describe('further arguments', () => {
  it('count in and, or, fillNull and count', async () => {
    const none = lit(null).cast('int32');
    const rows = row.withColumns({ none }).withColumns({
      all: lit(true).and(true, false),
      any: lit(false).or(false, true),
      filled: none.fillNull(none, 3),
      counted: count('none'),
    });
    expect(await rows.collect()).toMatchObject([{ all: false, any: true, filled: 3, counted: 0n }]);
  });

  it.each([
    [() => col('x').lag(1, 0), 'lag(): expected at most 1 argument, found 2.'],
    [() => col('x').max(col('id')), 'max(): expected no arguments'],
    [() => col('code').str.trim('0'), 'trim(): expected no arguments'],
    [() => col('at').dt.truncate('day', 'Europe/Paris'), 'truncate(): expected at most 1'],
    [() => when(col('x').gt(0), 1, 0), 'when(): expected at most 2'],
    [() => row.withColumns({ a: 1 }, { b: 2 }), 'withColumns(): expected at most 1'],
    [() => col('x').desc({ nulls: 'first' }), 'expected one of nullsFirst'],
    [() => rank('dense'), 'rank(): expected { dense }'],
    [() => row.withColumns({ a: col('x').desc() }), 'an order, not a value'],
  ])('are refused where they would be ignored: %#', (call, message) => {
    expect(call).toThrow(message);
  });
});

it('takes an object that looks like a sort key for a value', async () => {
  const setting = { by: 'name', descending: true, nullsFirst: false };
  expect(await sql`SELECT ${setting} AS setting`.collect()).toEqual([{ setting }]);
});
