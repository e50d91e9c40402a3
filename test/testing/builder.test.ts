import { expect, it } from 'vitest';
import { col, schema, t } from '../../src/index.js';
import { assertSchema, builder } from '../../src/testing/index.js';

const everything = schema({
  id: t.int64().unique(),
  small: t.int32().min(-3).max(-1),
  huge: t.int64().min(2n ** 63n - 2n),
  share: t.float64().min(0).max(0.001),
  debt: t.float64().max(-5000),
  price: t.decimal(3, 2).min('-0.5'),
  tiny: t.decimal(2, 2),
  code: t
    .string()
    .pattern(/[A-Z]{2}-\d+/)
    .unique(),
  size: t.string().oneOf(['S', 'M']),
  level: t.int64().oneOf([10, 20n]),
  start: t.date(),
  end: t.date(),
  born: t.date().max('1990-01-01'),
  at: t.timestamp().min(new Date('2030-01-01')).nullable(),
  flag: t.boolean(),
  bytes: t.binary(),
  nested: t.list(t.struct({ a: t.int64(), b: t.string() })),
})
  .unique('size', 'start', 'end', 'flag')
  .rule('in order', col('end').gte(col('start')));

it('makes rows that keep the schema, in the form that a frame gives them', async () => {
  await assertSchema(builder(everything).frame(100), everything);
  expect(await builder(everything).frame(5).collect()).toEqual(builder(everything).rows(5));
});

it('makes the same rows from the same seed, whatever columns are added', () => {
  const rows = builder(everything).rows(3);
  expect(builder(everything.extend({ more: t.int32() })).rows(3)).toMatchObject(rows);
  expect(builder(everything, { seed: 1 }).rows(3)).not.toEqual(rows);
});

it('takes the fields that a test names, then the defaults', () => {
  const build = builder(everything, { defaults: { size: 'S', small: (index) => -index } });
  expect(build.rows([{}, { size: 'XL', at: null, id: 7 }])).toMatchObject([
    { size: 'S' },
    { size: 'XL', at: null, id: 7n, small: -1 },
  ]);
});

it('never makes up a key that a test names', () => {
  const rows = builder(schema({ id: t.int32().unique() })).rows([{}, {}, { id: 1 }]);
  expect(rows.map(({ id }) => id)).toEqual([2, 3, 1]);
});

it('says so when it cannot make a valid row', () => {
  expect(() => builder(everything).row({ typo: 1 })).toThrow('there is no column "typo"');
  expect(() => builder(schema({ x: t.int32().min(1).max(2).unique() })).rows(3)).toThrow(
    'no unused value is left for x',
  );
  expect(() => builder(schema({ x: t.string().pattern(/\p{L}/u) })).row()).toThrow('Give the column a default');
});
