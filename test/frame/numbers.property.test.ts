import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { frameOf } from '../../src/frame/frame.js';
import { col, greatest, least, lit, when } from '../../src/frame/index.js';
import { literalRelation } from '../../src/frame/literal-frame.js';
import { TidemarkError } from '../../src/support/errors.js';
import { draws } from '../support/draws.js';
import * as exact from './exact-numbers.js';

const { holds, isExact, isReal, isFloat, meaning, nearest, nearestFloat, ONE, order, spell } = exact;

const { seed, numRuns } = draws(12, 24);
const TYPES = [
  'int32',
  'int64',
  'uint64',
  'float32',
  'float64',
  'decimal(12,4)',
  'decimal(38,2)',
  'decimal(38,20)',
  'string',
];
const LITERALS = ['int64', 'float64', 'string'];
const isInOrder = (left, right) => TYPES.indexOf(left) <= TYPES.indexOf(right);
const PAIRS = TYPES.flatMap((a) => TYPES.map((b) => [a, b])).filter(([left, right]) =>
  left === 'string' && right === 'string' ? false : isInOrder(left, right) || LITERALS.includes(right),
);
const [a, b] = [col('a'), col('b')];

const rowsOf = (rows, types) =>
  frameOf(
    literalRelation(
      rows,
      Object.entries(types).map(([name, type]) => ({ name, type })),
    ),
  );

/** Half of the pairs are one number in two types, which is where a rounding shows. */
const POOL = fc.sample(fc.tuple(exact.numbers, fc.option(exact.numbers, { freq: 2 })), { seed, numRuns: 40 * numRuns });

function pairsOf(left, right) {
  const rows = [];
  const start = (TYPES.indexOf(left) * TYPES.length + TYPES.indexOf(right)) * numRuns;
  for (let at = start; rows.length < numRuns; at++) {
    const [x, y] = POOL[at % POOL.length];
    const row = { a: nearest(x, left), b: nearest(y ?? x, right) };
    if (row.a !== undefined && row.b !== undefined) rows.push(row);
  }
  return rows;
}

/** Beside a float, text is the float that it would be in a file. */
function meant(value, own, other) {
  const isRead = own === 'string' && isFloat(other) && Math.abs(Number(value)) < 2 ** 53;
  return meaning(isRead ? Number(value) : value);
}

const shown = (value) => (value === null || typeof value === 'boolean' ? value : spell(meaning(value)));
const show = (row) => Object.fromEntries(Object.entries(row).map(([name, value]) => [name, shown(value)]));

/** Rows that `mayFail` must give the expected values or an error. All others must give the values. */
async function check(rows, types, expressions, expected, mayFail = () => false) {
  const compare = (some, results) =>
    expect(results.map(show)).toEqual(some.map((row) => show({ ...row, ...expected(row) })));
  const compute = (some) => rowsOf(some, types).withColumns(expressions).collect();
  const safe = rows.filter((row) => !mayFail(row));
  if (safe.length > 0) compare(safe, await compute(safe));
  for (const row of rows.filter(mayFail).slice(0, numRuns / 24)) {
    await compute([row]).then(
      (results) => compare([row], results),
      (error) => expect(error).toBeInstanceOf(TidemarkError),
    );
  }
}

const comparisons = (x, y) => ({
  eq: x.eq(y),
  lt: x.lt(y),
  gte: x.gte(y),
  same: x.eqNullSafe(y),
  within: x.between(y, y),
});
const compared = (sign) => ({ eq: sign === 0, lt: sign < 0, gte: sign >= 0, same: sign === 0, within: sign === 0 });

describe.each(PAIRS)('%s with %s', (left, right) => {
  const [rows, types] = [pairsOf(left, right), { a: left, b: right }];
  const signOf = (x, y) => order(meant(x, left, right), meant(y, right, left));
  const isText = [left, right].includes('string');

  // Beside a float32, a text literal is a float32.
  if (LITERALS.includes(right) && !(left === 'float32' && right === 'string')) {
    it('is compared exactly with a literal', async () => {
      const list = rows.slice(0, numRuns / 4).map((row) => row.b);
      const tests = Object.fromEntries(list.map((value, at) => [at, at % 2 ? a.gt(value) : lit(value).lt(a)]));
      // A whole literal is an integer, beside which text keeps every digit.
      const signTo = (x, y) => (Number.isSafeInteger(y) ? order(meaning(x), meaning(y)) : signOf(x, y));
      await check(rows, types, { ...tests, among: a.isIn(list) }, (row) => ({
        ...list.map((value) => signTo(row.a, value) > 0),
        among: list.some((value) => signTo(row.a, value) === 0),
      }));
    });
  }

  if (!isInOrder(left, right)) return;

  it('is compared exactly, as a column and as a key', async () => {
    const halves = rows.slice(0, 8).flatMap((row) => [
      { ...row, a: null },
      { ...row, b: null },
    ]);
    const ofNull = { eq: null, lt: null, gte: null, same: false, within: null };
    await check([...rows, ...halves], types, comparisons(a, b), (row) =>
      halves.includes(row) ? ofNull : compared(signOf(row.a, row.b)),
    );
    if (isText) return;
    const all = rowsOf(rows, types);
    const matches = rows.flatMap((x) => rows.filter((y) => signOf(x.a, y.b) === 0));
    expect(await all.select('a').join(all.select('b'), { on: 'a', rightOn: 'b' }).count()).toBe(matches.length);
  });

  if (isText) return;

  it('is combined without losing a digit', async () => {
    const united = (some) =>
      rowsOf(some, types)
        .select('a')
        .union(rowsOf(some, types).select('b').rename({ b: 'a' }));
    const [{ type }] = await united([]).columns();
    const mayFail = (row) => ![row.a, row.b].every((value) => holds(type, meaning(value)));
    const choices = { a: when(lit(false), b).otherwise(a), b: b.fillNull(a), low: least(a, b), high: greatest(a, b) };
    const sorted = (row) => (signOf(row.a, row.b) < 0 ? { low: row.a, high: row.b } : { low: row.b, high: row.a });
    await check(rows, types, choices, sorted, mayFail);

    const safe = rows.filter((row) => !mayFail(row));
    const values = [...safe.map((row) => row.a), ...safe.map((row) => row.b)];
    expect((await united(safe).collect()).map((row) => shown(row.a))).toEqual(values.map(shown));
    if (safe.length < rows.length) await expect(united(rows).collect()).rejects.toThrow(TidemarkError);
  });

  it('is added, subtracted, multiplied and divided', async () => {
    const operations = { add: (x, y) => x + y, sub: (x, y) => x - y, mod: (x, y) => x % y };
    // The product would have more than 38 decimals.
    if (left !== 'decimal(38,20)') operations.mul = (x, y) => x * y;
    const each = (make) => Object.fromEntries(Object.keys(operations).map((name) => [name, make(name)]));
    const columns = await rowsOf([], types)
      .withColumns(each((name) => a[name](b)))
      .columns();
    const typeOf = (name) => columns.find((column) => column.name === name).type;
    expect(each((name) => isFloat(typeOf(name)))).toEqual(each(() => isFloat(left) || isFloat(right)));

    const floats = (row) => [row.a, row.b].map((value) => nearestFloat(meaning(value)));
    const result = (name, row) =>
      isFloat(typeOf(name))
        ? (left === right && left === 'float32' ? Math.fround : Number)(operations[name](...floats(row)))
        : spell(operations[name](meaning(row.a), meaning(row.b)) / (name === 'mul' ? ONE : 1n));
    const fits = (name, row) =>
      isFloat(typeOf(name)) || [row.a, row.b, result(name, row)].every((value) => holds(typeOf(name), meaning(value)));
    const divisible = rows.filter((row) => Number(row.b) !== 0);
    // A column for each operation tells the rows in which it must work, so that one query serves for all.
    await check(
      divisible.map((row) => ({ ...row, ...each((name) => fits(name, row)) })),
      { ...types, ...each(() => 'boolean') },
      { ...each((name) => when(col(name), a[name](b))), div: a.div(b) },
      (row) => ({
        ...each((name) => (row[name] ? result(name, row) : null)),
        div: floats(row).reduce((x, y) => x / y),
      }),
    );
    for (const name of Object.keys(operations)) {
      const unfit = divisible.filter((row) => !fits(name, row));
      await check(
        unfit,
        types,
        { [name]: a[name](b) },
        (row) => ({ [name]: result(name, row) }),
        () => true,
      );
    }
  });
});

describe.each(TYPES)('%s', (type) => {
  const [rows, types] = [
    ['string', 'int64', 'decimal(12,4)'].flatMap((other) => pairsOf(type, other).map((row) => ({ a: row.a }))),
    { a: type },
  ];

  it('is cast to the nearest value of every other type', async () => {
    const targets = TYPES.filter((to) => to !== 'float32' && (type !== 'float32' || !/^(decimal|string)/.test(to)));
    const casts = (method) => Object.fromEntries(targets.map((to) => [to, a[method](to)]));
    const expected = (row) => Object.fromEntries(targets.map((to) => [to, nearest(meaning(row.a), to) ?? null]));
    const results = await rowsOf(rows, types).withColumns(casts('tryCast')).collect();
    // A long float is spelled with its shortest digits, and the engine has its own words for the infinities.
    const read = (row) =>
      show({
        ...row,
        string: type === 'float64' ? Number(String(row.string).replace(/inf$/, 'Infinity')) : (row.string ?? null),
      });
    expect(results.map(read)).toEqual(rows.map((row) => read({ ...row, ...expected(row) })));
    const unfit = rows.filter((row) => Object.values(expected(row)).includes(null));
    if (unfit.length > 0)
      await expect(rowsOf(unfit, types).withColumns(casts('cast')).collect()).rejects.toThrow(TidemarkError);
  });

  if (type === 'string') return;

  it('is rounded down and up', async () => {
    const floor = (value) => (isReal(value) ? value - (((value % ONE) + ONE) % ONE) : value);
    await check(rows, types, { floor: a.floor(), ceil: a.ceil() }, (row) => ({
      floor: spell(floor(meaning(row.a))),
      ceil: spell(-floor(-meaning(row.a))),
    }));
  });

  it('is aggregated', async () => {
    const groups = rows.slice(0, 3 * numRuns).map((row, at) => ({ ...row, group: Math.floor(at / 3) }));
    const results = await rowsOf(groups, { ...types, group: 'int32' })
      .groupBy('group')
      .agg({ min: a.min(), max: a.max(), median: a.median(), stddev: a.stddev(), half: a.sum().div(2) })
      .collect();
    for (const { group, min, max, median, stddev, half } of results) {
      const values = groups
        .filter((row) => row.group === group)
        .map((row) => meaning(row.a))
        .sort(order);
      expect([min, median, max].map(meaning)).toEqual([values[0], meaning(nearestFloat(values[1])), values[2]]);
      expect(Number.isNaN(stddev)).toBe(!values.every(isReal));
      if (isExact(type)) expect(half).toBe(nearestFloat(values.reduce((x, y) => x + y)) / 2);
    }
  });
});
