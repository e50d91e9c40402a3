import fc from 'fast-check';
import { expect, it } from 'vitest';
import { getEngine } from '../../src/frame/engine.js';
import { typedValue } from '../../src/schema/typed-value.js';
import { createMask } from '../../src/testing/data/mask.js';
import { scramble } from '../../src/testing/data/scramble.js';

const KEY = 'a key for these tests';
const shapeOf = (text) => text.replace(/[a-z]/g, 'a').replace(/[A-Z]/g, 'A').replace(/\d/g, '9');
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, at) => String(from + at));

it('keeps the shape of any text', () => {
  const keepsShape = (text) => shapeOf(scramble(KEY, text)) === shapeOf(text);
  fc.assert(fc.property(fc.string(), keepsShape), { seed: 1 });
  expect(scramble(KEY, '00501')).toMatch(/^0\d{4}$/);
  expect(scramble(KEY, 'Žofie 山田')).toMatch(/^[A-Z][a-z]{4} [a-z]{2}$/);
});

it('only reorders the values of an integer type, so keys stay unique and in range', () => {
  for (const values of [range(-128, 127), range(256, 999)]) {
    const masked = values.map((value) => scramble(KEY, value));
    expect(masked.toSorted()).toEqual(values.toSorted());
    expect(masked.filter((value, at) => value === values[at]).length).toBeLessThan(values.length / 10);
  }
});

it('depends on the key, and shows nothing of a shared beginning', () => {
  expect(scramble(KEY, 'ada@example.com')).not.toBe(scramble(`${KEY}!`, 'ada@example.com'));
  const [one, other] = ['customer-a', 'customer-b'].map((text) => scramble(KEY, text));
  expect([...one].filter((character, at) => character === other[at]).length).toBeLessThan(5);
});

it.each([
  ['string', 'ada@example.com'],
  ['int32', 2 ** 31 - 1],
  ['int64', -(2n ** 63n)],
  ['uint64', 2n ** 64n - 1n],
  ['float64', 1234.5],
  ['float64', 1.25e-30],
  ['decimal(6,2)', '9999.99'],
  ['date', '1969-02-28'],
  ['timestamp', '2026-03-01T23:59:59.250Z'],
  ['boolean', true],
  ['binary', new Uint8Array([1, 2, 3, 250])],
  ['uuid', '123e4567-e89b-12d3-a456-426614174000'],
  ['list<struct<name: string>>', [{ name: 'Lovelace' }]],
])('masks a %s as another of its type, and a null as null', async (type, value) => {
  const mask = await createMask(KEY);
  const [real, missing] = await (await getEngine()).rows(
    `SELECT typeof(m) = typeof(v) AS typed, m <> v AS changed, m IS NULL AS empty
     FROM (SELECT v, ${mask('v', type)} AS m FROM (VALUES (${typedValue(value, type)}), (NULL)) AS t(v))`,
  );
  expect(real).toEqual({ typed: true, changed: true, empty: false });
  expect(missing.empty).toBe(true);
});
