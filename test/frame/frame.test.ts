import { describe, expect, it, vi } from 'vitest';
import { deferredFrame, relationOf } from '../../src/frame/frame.js';
import { col, count, frame, lit, schema, sql, t } from '../../src/frame/index.js';
import { TidemarkError } from '../../src/support/errors.js';

const orders = frame([
  { id: 3, region: 'south', amount: 10.5 },
  { id: 1, region: 'north', amount: 20 },
  { id: 2, region: null, amount: 5 },
  { id: 4, region: 'south', amount: 1 },
]);
const ids = async (rows) => (await rows.collect()).map((row) => row.id);

describe('literal frames', () => {
  it('give back what was written', async () => {
    const row = {
      text: 'it\'s "quoted"\0; DROP TABLE x --',
      whole: -7,
      fraction: 0.1,
      nan: Number.NaN,
      big: 9007199254740993n,
      flag: true,
      at: new Date('1969-12-31T23:59:59.123Z'),
      bytes: new Uint8Array([0, 255]),
      list: [1, null],
      struct: { 'a "b"': [{ c: 'x' }] },
      nothing: null,
    };
    expect(await frame([row]).collect()).toEqual([row]);
  });

  it('take their types from a schema, and fill in null', async () => {
    const typed = schema({
      id: t.int64(),
      day: t.date(),
      at: t.timestamp(),
      price: t.decimal(6, 2),
      n: t.int32().nullable(),
    });
    expect(
      await frame([{ id: 1, day: '2026-01-31', at: '2026-01-31T12:00+02:00', price: 1.5 }], typed).collect(),
    ).toEqual([{ id: 1n, day: '2026-01-31', at: new Date('2026-01-31T10:00Z'), price: '1.50', n: null }]);
    expect(await frame([], typed).columns()).toHaveLength(5);
  });

  it.each([
    [t.int64(), 1.5, 'row 1: "x": expected int64, found 1.5'],
    [t.int64(), 2 ** 53, 'write it as a bigint'],
    [t.int32(), 2 ** 31, 'expected int32'],
    [t.string(), 501, 'expected string, found 501'],
    [t.date(), '2026-02-30', 'expected date'],
    [t.decimal(4, 2), '1.234', 'expected decimal(4,2)'],
    [t.list(t.boolean()), ['yes'], 'expected boolean'],
  ])('refuse a value that its type would alter (%#)', (type, x, message) => {
    expect(() => frame([{ x }], schema({ x: type }))).toThrow(message);
  });

  it('refuse an unknown column, and no rows without a schema', () => {
    expect(() => frame([{ y: 1 }], schema({ x: t.int32() }))).toThrow('there is no column "y" (found: x)');
    expect(() => frame([])).toThrow('a schema is needed');
  });
});

describe('columns', () => {
  it('are selected, dropped and renamed without changing the frame', async () => {
    expect(await orders.select('amount', 'id').limit(1).collect()).toEqual([{ amount: 10.5, id: 3 }]);
    expect(await orders.drop('region').rename({ id: 'amount', amount: 'id' }).limit(1).collect()).toEqual([
      { amount: 3, id: 10.5 },
    ]);
    expect((await orders.columns()).map(({ name }) => name)).toEqual(['id', 'region', 'amount']);
  });

  it('are computed from the frame as it was, and replaced in place', async () => {
    const [row] = await orders.withColumns({ id: col('id').add(1), twice: col('id').mul(2), tag: 'id' }).collect();
    expect(Object.entries(row)).toEqual(Object.entries({ id: 4, region: 'south', amount: 10.5, twice: 6, tag: 'id' }));
  });

  it.each(['__proto__', 'a"b', "x'; --", '*', 'l', 'select', 'a.b', 'literal'])('may be named %s', async (name) => {
    const rows = frame([{ [name]: 1 }]);
    const result = rows
      .join(rows, { on: name })
      .withColumns({ [name]: col(name).add(1) })
      .groupBy(name)
      .agg({});
    expect((await result.collect()).map(Object.entries)).toEqual([[[name, 2]]]);
  });

  it.each([
    [orders.select('amout'), 'select(): there is no column "amout" (found: id, region, amount).'],
    [orders.filter(col('ID').gt(1)).select('id'), /^filter\(\): there is no column "ID".*Did you mean "id"\?/],
    [orders.withColumns({ ID: 1 }), 'the columns "id" and "ID" differ only in case'],
    [orders.rename({ id: 'region' }), 'two columns are named "region"'],
    [orders.drop('id', 'region', 'amount'), 'at least one column'],
    [orders.filter(col('id')), 'expected a condition'],
    [orders.groupBy('region').agg({ x: col('amount') }), 'a group has many values of "amount"'],
    [orders.withColumns({ x: col('region').sum() }), /^withColumns\(\): .*sum\(VARCHAR\).*cast\(\)/],
    [orders.withColumns({ x: col('region').cast('int64') }), /'south'.*tryCast/],
  ])('that are wrong give a clear error (%#)', async (rows, message) => {
    const failure = rows.collect();
    await expect(failure).rejects.toThrow(message);
    await expect(failure).rejects.toBeInstanceOf(TidemarkError);
    await expect(failure).rejects.not.toThrow('SELECT');
  });
});

describe('rows', () => {
  it('are filtered, sorted and limited', async () => {
    expect(await ids(orders.filter(col('region').ne('north')))).toEqual([3, 4]);
    expect(await ids(orders.sort('region'))).toEqual([1, 3, 4, 2]);
    expect(await ids(orders.sort(col('region').desc({ nullsFirst: true }), 'amount'))).toEqual([2, 4, 3, 1]);
    expect(await ids(orders.sort('amount').drop('amount').limit(2, 1))).toEqual([2, 3]);
    expect(await orders.count()).toBe(4);
  });

  it('are made distinct, keeping the first', async () => {
    expect(await ids(orders.distinct('region'))).toEqual([3, 1, 2]);
    expect(await ids(orders.sort('amount').distinct('region'))).toEqual([4, 2, 1]);
    expect(await orders.select('region').distinct().count()).toBe(3);
  });

  it('are appended by column name', async () => {
    expect(await ids(orders.sort('id').union(orders.select('amount', 'region', 'id')))).toEqual([
      1, 2, 3, 4, 3, 1, 2, 4,
    ]);
    await expect(orders.union(orders.drop('id')).count()).rejects.toThrow('the other frame: there is no column "id"');
    await expect(orders.union(orders.withColumns({ id: 'x' })).count()).rejects.toThrow('"id" is int32 in this frame');
  });

  it('are grouped, null being a key', async () => {
    const totals = orders.groupBy('region').agg({ n: count(), total: col('amount').sum(), last: col('id').last() });
    expect(await totals.collect()).toEqual([
      { region: 'north', n: 1n, total: 20, last: 1 },
      { region: 'south', n: 2n, total: 11.5, last: 4 },
      { region: null, n: 1n, total: 5, last: 2 },
    ]);
    expect(await orders.filter(lit(false)).groupBy().agg({ n: count() }).collect()).toEqual([{ n: 0n }]);
  });

  it('add up to an exact int64, or fail', async () => {
    const sum = (...values) =>
      frame(values.map((x) => ({ x })))
        .groupBy()
        .agg({ x: col('x').sum() });
    expect(await sum(9007199254740992n, 1n).columns()).toEqual([{ name: 'x', type: 'int64' }]);
    expect(await sum(9007199254740992n, 1n).collect()).toEqual([{ x: 9007199254740993n }]);
    await expect(sum(2n ** 63n - 1n, 1n).collect()).rejects.toThrow('must fit an int64');
  });
});

describe('joins', () => {
  const regions = frame([
    { code: 'west', ID: 30 },
    { code: 'south', ID: 10 },
    { code: null, ID: 20 },
  ]);
  const join = (options) => orders.drop('amount').join(regions, { on: 'region', rightOn: 'code', ...options });

  it.each([
    ['inner', false, [3, 4]],
    ['inner', true, [3, 2, 4]],
    ['left', false, [3, 1, 2, 4]],
    ['full', false, [3, 1, 2, 4, null, null]],
    ['full', true, [3, 1, 2, 4, null]],
    ['semi', false, [3, 4]],
    ['anti', false, [1, 2]],
    ['anti', true, [1]],
  ])('%s, null-safe %s', async (how, nullSafe, expected) => {
    expect(await ids(join({ how, nullSafe }))).toEqual(expected);
  });

  it('keep one key column, and suffix a name that is taken', async () => {
    expect((await join({ how: 'full', nullSafe: true }).collect()).at(-1)).toEqual({
      id: null,
      region: 'west',
      ID_right: 30,
    });
    expect(await orders.crossJoin(regions).count()).toBe(12);
  });

  it('refuse keys of different kinds, and unknown options', async () => {
    await expect(join({ rightOn: 'ID' }).count()).rejects.toThrow(
      '"region" is string in this frame, but "ID" is int32',
    );
    expect(() => join({ how: 'outer' })).toThrow('expected one of inner, left, full, semi, anti');
    expect(() => join({ type: 'left' })).toThrow("found 'type'");
  });
});

describe('sql', () => {
  it('takes frames, columns and values as parameters', async () => {
    const wanted = ['south', "x'); DROP TABLE orders; --"];
    const total = sql`SELECT sum(${col('id')}) AS id FROM ${orders} o WHERE o.region IN ${wanted} AND id >-${-1};`;
    expect(await total.collect()).toEqual([{ id: 7n }]);
    expect(await ids(sql`FROM ${orders} WHERE regexp_matches(region, '^\w') ORDER BY id DESC -- newest`)).toEqual([
      4, 3, 1,
    ]);
  });

  it('refuses pasted text, a quoted parameter and doubled names', async () => {
    expect(() => sql('SELECT 1')).toThrow('tagged template');
    expect(() => sql`SELECT '%${'x'}%'`).toThrow('inside quotes');
    await expect(sql`SELECT 1 AS a, 2 AS a`.count()).rejects.toThrow('two columns are named "a"');
  });
});

it('pipes a frame through steps, and names one that returns nothing', async () => {
  const above = (least) => (rows) => rows.filter(col('amount').gt(least));
  expect(await ids(orders.pipe(above(1), above(6)))).toEqual([3, 1]);
  expect(() => orders.pipe(above(1), () => {})).toThrow('step 2');
});

it('prepares a deferred source once, and only when it is read', async () => {
  const prepare = vi.fn(() => relationOf(orders));
  const deferred = deferredFrame(prepare);
  const doubled = deferred.union(deferred);
  expect(prepare).not.toHaveBeenCalled();
  expect(await doubled.count()).toBe(8);
  expect(prepare).toHaveBeenCalledOnce();
});

it('becomes an Arrow table', async () => {
  const table = await orders.sort('id').toArrow();
  expect([...table.getChild('region')]).toEqual(['north', null, 'south', 'south']);
});
