import { expect, it, vi } from 'vitest';
import { getEngine } from '../../src/frame/engine.js';
import { relationOf } from '../../src/frame/frame.js';
import { frame, schema, sql, t } from '../../src/frame/index.js';
import { profileRelation } from '../../src/stats/profile.js';

async function profileOf(values, type = t.float64(), options = {}) {
  const rows = frame(
    values.map((x) => ({ x })),
    schema({ x: type }),
  );
  return (await profileRelation(await relationOf(rows), options)).columns.x;
}

it('measures a numeric column', async () => {
  expect(await profileOf([...Array(9).fill(0), 10, null])).toEqual({
    ...{ type: 'float64', count: 10, nulls: 1 },
    ...{ mean: 1, stddev: expect.closeTo(Math.sqrt(10), 12), min: 0, max: 10, outliers: 1 },
  });
});

it('keeps a small spread around a large mean', async () => {
  const { mean, stddev } = await profileOf([10000000.2, ...Array(500).fill([10000000.1, 10000000.3]).flat()]);
  expect(mean).toBeCloseTo(10000000.2, 6);
  expect(stddev).toBeCloseTo(0.1, 8);
});

it('leaves NaN and the infinities out of all but the count', async () => {
  expect(await profileOf([1, 3, Number.NaN, -Infinity])).toMatchObject({
    count: 4,
    mean: 2,
    min: 1,
    max: 3,
    outliers: 0,
  });
  expect(await profileOf([Number.NaN])).toEqual({ type: 'float64', count: 1, nulls: 0, nonFinite: 1 });
});

it('does not overflow on the largest doubles', async () => {
  const { mean, stddev } = await profileOf([1e308, 1.2e308, 1.4e308]);
  expect([mean / 1e308, stddev / 1e308]).toEqual([expect.closeTo(1.2, 12), expect.closeTo(0.2, 12)]);
});

it('gives only the statistics that exist', async () => {
  expect(await profileOf([])).toEqual({ type: 'float64', count: 0, nulls: 0 });
  expect(await profileOf([5])).not.toHaveProperty('stddev');
  expect(await profileOf([0.1, 0.1, 0.1])).toMatchObject({ mean: 0.1, stddev: 0, outliers: 0 });
});

it('keeps every digit of the extremes', async () => {
  expect(await profileOf([1n, 9007199254740993n], t.int64())).toMatchObject({ min: 1, max: '9007199254740993' });
  expect(await profileOf(['1.5', '12345678901234567.8'], t.decimal(20, 2))).toMatchObject({
    min: 1.5,
    max: '12345678901234567.80',
  });
  expect(await profileOf(['2026-01-02', '2025-01-01'], t.date())).toMatchObject({
    min: '2025-01-01',
    max: '2026-01-02',
  });
});

it('lists the values of a column that has few, in a detailed profile', async () => {
  const many = Array.from({ length: 21 }, (_, at) => `v${at}`);
  expect((await profileOf(['b', null, 'a', 'b'], t.string(), { detailed: true })).categories).toEqual(['a', 'b']);
  expect(await profileOf(many, t.string(), { detailed: true })).not.toHaveProperty('categories');
  expect(await profileOf(['a'], t.string())).toEqual({ type: 'string', count: 1, nulls: 0 });
});

it('reads the data once when there can be no outliers', async () => {
  const relation = await relationOf(sql`SELECT range AS x, range::VARCHAR AS s FROM range(1000)`);
  const queries = vi.spyOn(await getEngine(), 'rows');
  await profileRelation(relation);
  expect(queries).toHaveBeenCalledOnce();
  queries.mockRestore();
});

it('copes with thousands of columns', async () => {
  const columns = Array.from({ length: 3000 }, (_, at) => ({ name: `min_${at}`, type: 'int64' }));
  const select = `SELECT ${columns.map(({ name }, at) => `range + ${at} AS ${name}`)} FROM range(3)`;
  const profile = await profileRelation({ sql: select, columns });
  expect(Object.values(profile.columns).map(({ mean }) => mean)).toEqual(columns.map((_, at) => at + 1));
});
