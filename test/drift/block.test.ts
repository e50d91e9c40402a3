import { col, schema, t } from 'tidemark';
import { describe, expect, it } from 'vitest';
import { decideRunDrift } from '../../src/state/statistics/decide-drift.js';
import { changing, openShop, ordersOf, renamed } from './shop.js';

const KINDS = [
  ['dated files', {}],
  ['files with no date', { pattern: 'in/*.csv' }],
  ['a job that reads all its files', { pattern: 'in/*.csv', incremental: undefined }],
];

describe.each(KINDS)('a blocked file, with %s', (_, options) => {
  /** Eight good days, a blocked one of 10 rows, and a good one that waits behind it. */
  async function blocked() {
    const shop = await openShop({ ...options, drift: { block: true } });
    await shop.learn(8);
    expect((await shop.deliver(8, ordersOf(8, 10))).status).toBe('failed');
    const { status, error, runId } = await shop.deliver(9);
    expect([status, await shop.published(), await shop.health()]).toEqual(['failed', 800, 'failing']);
    expect(error.message).toMatch(/records_read was 10;.*tidemark accept shop.*tidemark set-aside shop --run \d+/s);
    return { shop, runId };
  }

  it('stays out through reruns, rebuilds and backfills, until it is sent again', async () => {
    const { shop } = await blocked();
    for (const request of [{}, { full: true }, { trigger: 'backfill' }]) {
      expect((await shop.run(9, request)).status).toBe('failed');
    }
    shop.write(8);
    expect((await shop.run(9)).drift).toEqual([]);
    expect([await shop.published(), await shop.health()]).toEqual([1000, 'healthy']);
  });

  it.each([
    ['set-aside', 900],
    ['one-off', 910],
    ['accepted', 910],
  ])('lets the job go on once it is %s', async (decision, rows) => {
    const { shop, runId } = await blocked();
    await decideRunDrift(shop.store, runId, decision);
    expect((await shop.run(9)).drift).toEqual([]);
    expect([await shop.published(), await shop.health()]).toEqual([rows, 'healthy']);
    const { drift } = await shop.deliver(10, ordersOf(10, 10));
    expect(drift).toEqual(decision === 'accepted' ? [] : expect.arrayContaining([expect.stringContaining('was 10;')]));
  });
});

describe('block', () => {
  it('holds on a day of the week when so few rows would be usual', async () => {
    const shop = await openShop({ pattern: 'in/orders.csv', incremental: undefined, drift: { block: true } });
    await shop.learn(25, (day) => ordersOf(day, day % 7 >= 5 ? 20 : 200));
    expect((await shop.deliver(25, ordersOf(25, 20))).status).toBe('failed');
    expect((await shop.run(26)).status).toBe('failed');
  });

  it('holds what spoiled an output when more files come, and lets mended code through', async () => {
    const shop = await openShop({ drift: { block: true } });
    await shop.learn(9, undefined, true);
    const broken = {
      transform: ({ orders }) => ({ all: orders.filter(col('id').lt(100_010).or(col('id').gte(110_000))) }),
    };
    shop.write(9);
    expect((await shop.run(9, {}, broken)).drift).toEqual([expect.stringMatching(/^all.records_written was 10;/)]);
    expect((await shop.run(9)).status).toBe('succeeded');

    const dropping = { transform: ({ orders }) => ({ all: orders.filter(col('id').gte(110_090)) }) };
    shop.write(10);
    expect((await shop.run(10, {}, dropping)).status).toBe('failed');
    shop.write(11);
    for (const attempt of [1, 2])
      expect((await shop.run(11, {}, dropping)).status, `attempt ${attempt}`).toBe('failed');
  });

  it('judges afresh when the settings change', async () => {
    const shop = await openShop({ drift: { block: true } });
    await shop.learn(9);
    expect((await shop.deliver(9, renamed(9))).status).toBe('failed');
    expect((await shop.run(9, {}, { drift: { block: true, ignore: ['orders.shop.*'] } })).status).toBe('succeeded');
  });

  it('holds the newest file of a first run when a newer one comes', async () => {
    const shop = await openShop({ drift: { block: true } });
    await shop.learn(10, (day) => (day === 9 ? renamed(day) : ordersOf(day)));
    expect((await shop.deliver(10)).drift[0]).toContain('"west" is missing');
  });

  it.each([
    ['an input', changing('amount', () => Number.NaN), {}, /^orders.amount.non_finite_rate was 100%/],
    [
      'an output',
      (rows) => rows,
      { transform: ({ orders }) => ({ all: orders.withColumns({ amount: col('amount').mul(Number.NaN) }) }) },
      /^all.amount.non_finite_rate/,
    ],
    [
      'a bound',
      changing('amount', () => Number.NaN),
      { drift: { block: true, enabled: false, bounds: { 'orders.amount.min': { min: 0 } } } },
      /^orders.amount.min has a fixed bound.*too few numbers/,
    ],
  ])('stops amounts that are all NaN after eight runs, by %s', async (_, spoil, changes, words) => {
    const types = schema({ id: t.int64(), amount: t.float64() });
    const shop = await openShop({ pattern: 'in/*.csv', input: { schema: types }, drift: { block: true } });
    await shop.learn(8);
    shop.write(8, spoil(ordersOf(8)));
    expect(await shop.run(8, {}, changes)).toMatchObject({ status: 'failed', drift: [expect.stringMatching(words)] });
  });
});
