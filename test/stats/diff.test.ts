import fc from 'fast-check';
import { expect, it } from 'vitest';
import { relationOf } from '../../src/frame/frame.js';
import { frame, sql } from '../../src/frame/index.js';
import { diffRelations } from '../../src/stats/diff/diff-relations.js';
import { diffStats } from '../../src/stats/diff/diff-stats.js';

const relation = (rows) => relationOf(Array.isArray(rows) ? frame(rows) : rows);
const diff = async (actual, expected, options) =>
  diffRelations(await relation(actual), await relation(expected), options);
const xs = (...values) => values.map((x) => ({ x }));

it('finds tables equal that differ only in order, or both hold NaN', async () => {
  const rows = [
    { a: Number.NaN, b: null },
    { a: Infinity, b: 'x' },
    { a: null, b: 'x' },
  ];
  expect(await diff(rows, rows.map(({ a, b }) => ({ b, a })).reverse())).toEqual([]);
});

it('tells the difference by column and row, finding the key itself', async () => {
  const expected = [
    { id: 1, name: 'a', n: 1 },
    { id: 2, name: 'b', n: 2 },
    { id: 3, name: 'c', n: 3 },
  ];
  const actual = [
    { id: 4, name: 'd', n: null },
    { id: 2, name: 'b ', n: 5 },
    { id: 1, name: 'a', n: 1 },
  ];
  expect(await diff(actual, expected)).toEqual([
    'column "name" differs in 1 row',
    'column "n" differs in 1 row',
    '1 row changed:',
    '  id=2: name is "b ", expected "b"; n is 5, expected 2',
    '1 row missing:',
    '  id=3, name="c", n=3',
    '1 row unexpected:',
    '  id=4, name="d", n=null',
  ]);
});

it('names the changed column also when that is the first, or no column is unique', async () => {
  const rows = (name) => [
    { name, n: 1 },
    { name, n: 1 },
    { name: 'z', n: 2 },
  ];
  expect(await diff(rows('A'), rows('a'))).toContain('column "name" differs in 2 rows');
  expect(await diff(rows('A').slice(1), rows('a').slice(1))).toContain('  n=1: name is "A", expected "a"');
});

it('counts duplicates, and keeps every digit', async () => {
  expect(await diff(xs(1, 1, 2), xs(1, 2))).toEqual(['1 row unexpected:', '  x=1']);
  expect(await diff(xs(9007199254740993n), xs(9007199254740992n))).toContain('column "x" differs in 1 row');
  expect(
    await diff(xs(2n ** 63n - 1n, 0n), xs(2n ** 63n - 3n, -(2n ** 63n)), { tolerance: 1, ordered: true }),
  ).toContain('column "x" differs in 2 rows');
});

it('heeds order, keys and the choice of columns', async () => {
  expect(await diff(xs(1, 2), xs(2, 1), { ordered: true })).toContain('  row 1: x is 1, expected 2');
  const [a, b] = [[{ v: 1, k: null, at: 1 }], [{ v: 2, k: null, at: 2 }]];
  expect(await diff(a, b, { key: ['k'], ignore: ['at'] })).toContain('  k=null: v is 1, expected 2');
  expect(await diff(a, b, { columns: ['k'] })).toEqual([]);
  await expect(diff(a, b, { ignore: ['typo'] })).rejects.toThrow('there is no column "typo"');
  await expect(diff(a, b, { columns: [] })).rejects.toThrow('no column to compare');
});

it('allows for noise in floats, and for more on request', async () => {
  expect(await diff(xs(0.1 + 0.2), xs(0.3))).toEqual([]);
  expect(await diff(xs(0.1 + 0.2), xs(0.3), { relativeTolerance: 0 })).not.toEqual([]);
  expect(await diff(xs(1, 1.25), xs(1.25, 1.5), { tolerance: 0.25 })).toEqual([]);
  expect(await diff(xs(1, 1.25), xs(1.25, 1.6), { tolerance: 0.25 })).not.toEqual([]);
  expect(await diff(xs(Infinity), xs(1e300), { relativeTolerance: 0.5 })).not.toEqual([]);
  const noisy = 1 + 1e-12;
  expect(
    await diff(
      [
        { a: noisy, b: 0.5 },
        { a: 1, b: 7 },
      ],
      [
        { a: 1, b: 0.5 },
        { a: noisy, b: 7 },
      ],
    ),
  ).toEqual([]);
});

it('reports columns that are missing, unexpected or of another type', async () => {
  expect(await diff([{ a: '1', b: 1, c: 1, e: [1] }], [{ a: 1, b: 1n, d: 1, e: [1n] }])).toEqual([
    'column "a" is string, expected int32',
    'column "c" is unexpected',
    'column "d" is missing',
  ]);
  expect(await diff(xs(1), xs(1n), { exactTypes: true })).toEqual(['column "x" is int32, expected int64']);
});

it('stays short for large differences, and shows where long values part', async () => {
  const lines = await diff(
    sql`SELECT range AS id, 1 AS v FROM range(5000)`,
    sql`SELECT range AS id, 2 AS v FROM range(5000)`,
  );
  expect([lines.length, lines[0], lines.at(-1)]).toEqual([13, 'column "v" differs in 5,000 rows', '  and 4990 more']);
  const long = 'x'.repeat(500);
  expect((await diff(xs(`${long}a`), xs(`${long}b`))).at(-1)).toMatch(/x is "…x{20}a", expected "…x{20}b"$/);
});

it('finds no difference exactly when the rows are the same as a multiset', async () => {
  const rows = fc.array(fc.record({ a: fc.constantFrom('p', 'q'), b: fc.constantFrom(0.5, 1.5) }), {
    minLength: 1,
    maxLength: 3,
  });
  const sorted = (all) =>
    all
      .map((row) => JSON.stringify(row))
      .sort()
      .join();
  const agrees = async (a, b) => ((await diff(a, b)).length === 0) === (sorted(a) === sorted(b));
  await fc.assert(
    fc.asyncProperty(rows, rows, async (a, b) => (await agrees(a, b)) && agrees(a, a.toReversed())),
    { seed: 1, numRuns: 25 },
  );
});

it('compares statistics', () => {
  expect(diffStats({ a: 1 + 1e-12, b: 1e-17, c: 2 }, { a: 1, b: 0, c: 3, d: 1 })).toEqual([
    'statistic c is 2, expected 3',
    'statistic d is missing, expected 1',
  ]);
});
