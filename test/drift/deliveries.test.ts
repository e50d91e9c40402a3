import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { col, count, dataset, files, schema, t } from 'tidemark';
import { describe, expect, it } from 'vitest';
import { latestStatistics } from '../../src/state/statistics/latest.js';
import { runDrift } from '../../src/state/statistics/run-drift.js';
import { HOUR } from './series.js';
import { changing, csv, dateOf, openShop, ordersOf, without } from './shop.js';

const weekly = (day) => ordersOf(day, day % 7 >= 5 ? 20 : 200);

it('catches and names each ordinary fault, and is quiet in between', async () => {
  const shop = await openShop({ transform: ({ orders }) => ({ all: orders.select('id', 'shop', 'amount') }) });
  await shop.learn(24);
  const faults = [
    [
      without('west'),
      /^orders.shop: "west" is missing; it is usually 25 % of the rows\. orders.records_read was 75; [^:]*$/,
    ],
    [changing('shop', (name) => name.replace('east', 'Ost')), /"east" is missing.*"Ost" is new, and is 25 %/],
    [
      changing('shop', (name) => name.toUpperCase(), 3),
      /^orders.shop: 34 % of the values are all in capitals; usually 0 %/,
    ],
    [changing('note', (note) => `${note} `, 3), /^orders.note: 34 % of the values start or end with a space/],
    [changing('note', (note) => note.replace('e', 'Ã©'), 10), /^orders.note: 10 % of the values have garbled/],
    [changing('note', () => 'N/A', 5), /^orders.note: 20 % of the values are blank or placeholders/],
    [changing('note', (note) => note.slice(0, 18)), /^orders.note: a typical value has 18 characters; usually 20/],
    [changing('note', () => null, 3), /^orders.note.null_rate was 34%/],
    [changing('amount', (amount) => 100 * amount), /^orders.amount: the median is \d,\d{3}; usually \d\d\b/],
    [changing('amount', (amount) => -amount, 5), /^orders.amount: 20 % of the values are negative/],
    [changing('amount', () => -1, 5), /^orders.amount: 20 % of the values are stand-ins/],
    [changing('amount', () => 0, 5), /^orders.amount: 20 % of the values are zero/],
    [changing('amount', Math.round), /^orders.amount: 100 % of the values are whole numbers/],
    [changing('amount', () => Number.NaN, 5), /^orders.amount.non_finite_rate was 20%/],
    [
      changing('placed', (time) => time.replace(/.{10}/, dateOf(3))),
      /^orders.placed: the middle row is \d+d.* older than usual/,
    ],
    [
      changing('placed', (time) => time.replace('2024', '1970'), 5),
      /^orders.placed: the oldest rows are 54 years older/,
    ],
    [
      changing('placed', (time) => new Date(Date.parse(`${time}Z`) - 5 * HOUR).toISOString().slice(0, 19)),
      /^orders.placed: \d+ % of the values are between 00:00 and 06:00; usually 0 %/,
    ],
    [changing('id', (id) => id - 10_000), /^orders.id: the keys go back/],
    [changing('id', (id) => id + 1, 10), /^orders.id: 10 % of the values repeat an earlier one/],
    [(rows) => [...rows, ...rows.slice(0, 10)], /^orders: 9.1 % of the rows are duplicates; usually 0 %\.$/],
    [() => ordersOf(20).toReversed(), /^orders: the rows are the same as in .*2024-01-21.csv/],
    [(rows) => rows.map((row) => ({ ...row, vat: 19 })), /^orders.vat: the column is new\.$/],
  ];
  let day = 24;
  for (const [spoil, words] of faults) {
    expect((await shop.deliver(day, spoil(ordersOf(day++)))).drift.join(' ')).toMatch(words);
    expect(await shop.health()).toBe('drifted');
    expect((await shop.deliver(day++)).drift, `after ${words}`).toEqual([]);
    expect(await shop.health()).toBe('healthy');
  }
});

it('sees a column go or change its type, also in one file of a catch-up', async () => {
  const shop = await openShop({ transform: ({ orders }) => ({ all: orders.select('id') }) });
  await shop.learn(10);
  shop.write(10, csv(ordersOf(10), ['id', 'shop', 'amount', 'placed']));
  shop.write(11, changing('amount', (amount) => `about ${amount}`)(ordersOf(11)));
  shop.write(12);
  expect((await shop.run(12)).drift).toEqual([
    'orders.note: the column is missing. This is in "in/2024-01-11.csv".',
    'orders.amount: the column holds text; it usually holds numbers. This is in "in/2024-01-12.csv".',
  ]);
});

describe('a first run over dated files', () => {
  it('protects the second day', async () => {
    const shop = await openShop();
    await shop.learn(12);
    expect((await shop.deliver(12, ordersOf(12, 40))).drift[0]).toMatch(/^orders.records_read was 40/);
  });

  it('leaves a note of an old spoiled file, does not learn from it, and is not blocked by it', async () => {
    const shop = await openShop({ drift: { block: true } });
    for (let day = 0; day < 14; day++) shop.write(day, day === 10 ? without('west')(ordersOf(day)) : ordersOf(day));
    const { status, drift, details } = await shop.run(13);
    expect([status, drift]).toEqual(['succeeded', []]);
    expect(details.notes).toEqual([expect.stringMatching(/2024-01-11.csv" is unlike .*"west" is missing/)]);
    expect((await shop.deliver(14, without('west')(ordersOf(14)))).status).toBe('failed');
  });
});

describe('a catch-up', () => {
  it.each([
    ['an incremental job', {}],
    ['a job that reads all its files', { incremental: undefined }],
    ['a total', { transform: ({ orders }) => ({ all: orders.groupBy('shop').agg({ sum: col('amount').sum() }) }) }],
  ])('over a weekend is quiet in %s, and so is the day after', async (_, options) => {
    const shop = await openShop(options);
    await shop.learn(25, weekly, true);
    for (const day of [25, 26, 27]) shop.write(day, weekly(day));
    const { drift, stats } = await shop.run(28);
    expect(drift).toEqual([]);
    expect(stats['orders.records_read']).toBe('incremental' in options ? 4160 : 240);
    expect((await latestStatistics(shop.store.db, 'shop')).statistics.filter(({ drifted }) => drifted)).toEqual([]);
    expect((await shop.deliver(28, weekly(28))).drift).toEqual([]);
  });

  it('is quiet without dates, unless the files come with no wait before them', async () => {
    const shop = await openShop({ pattern: 'in/*.csv' });
    await shop.learn(10);
    for (const day of [10, 11, 12]) shop.write(day);
    expect((await shop.run(12)).drift).toEqual([]);
    for (const name of ['a', 'b', 'c']) shop.write(13, ordersOf(13), `in/${name}.csv`);
    expect((await shop.run(13)).drift.join()).toContain('records_read was 300');
  });

  it('names the day that is spoiled', async () => {
    const shop = await openShop();
    await shop.learn(10);
    for (const day of [10, 11, 12]) shop.write(day, ordersOf(day, day === 11 ? 40 : 100));
    expect((await shop.run(12)).drift[0]).toMatch(/^orders.records_read was 40.* This is in "in\/2024-01-12.csv"\.$/);
  });
});

describe('a file that is sent again', () => {
  it.each([
    ['a dated one', {}],
    ['one with no date', { pattern: 'in/*.csv' }],
    ['in a job that reads all its files', { incremental: undefined }],
  ])('drifts at half its size, and not when it is only corrected: %s', async (_, options) => {
    const shop = await openShop(options);
    await shop.learn(12);
    shop.write(11, changing('amount', (amount) => amount + 1, 50)(ordersOf(11)));
    expect((await shop.run(11)).drift).toEqual([]);
    shop.write(11, ordersOf(11, 50));
    expect((await shop.run(11)).drift[0]).toMatch(/^orders.records_read was 50;/);
  });

  it('is no repeat of itself after a rebuild', async () => {
    const shop = await openShop();
    await shop.learn(10);
    expect((await shop.run(9, { full: true })).drift).toEqual([]);
  });
});

describe('a job that reads all its files', () => {
  it('judges the new one, and stays drifted while it only reads the same again', async () => {
    const shop = await openShop({ incremental: undefined, pattern: 'in/*.csv' });
    await shop.learn(12);
    expect((await shop.deliver(12, without('west')(ordersOf(12)))).drift[0]).toContain('"west" is missing');
    expect((await shop.run(12)).drift).toEqual([]);
    expect(await shop.health()).toBe('drifted');
    await shop.deliver(13);
    expect(await shop.health()).toBe('healthy');
  });

  it('takes a copy of the folder for no delivery, and notices files that vanish', async () => {
    const shop = await openShop({ incremental: undefined, pattern: 'in/*.csv' });
    await shop.learn(12);
    for (let day = 0; day < 12; day++) shop.write(day);
    expect((await shop.run(11)).drift).toEqual([]);
    for (let day = 0; day < 10; day++) rmSync(join(shop.root, `in/${dateOf(day)}.csv`));
    expect((await shop.run(12)).drift[0]).toMatch(/^orders.records_read was 200/);
  });

  it('is quiet about repeats where they are usual, and does not let them crowd out the rest', async () => {
    const shop = await openShop({ incremental: undefined, pattern: 'in/orders.csv' });
    const rows = ordersOf(0).map(({ placed, ...row }) => row);
    for (let day = 0; day < 16; day++) expect((await shop.deliver(day, rows)).drift).toEqual([]);
    expect(await shop.store.db.selectFrom('deliveries').select('key').execute()).toHaveLength(11);
    expect((await shop.deliver(16, without('west')(rows))).drift[0]).toContain('"west" is missing');
  });
});

it('takes a late part of a day for no small delivery', async () => {
  const shop = await openShop({ pattern: 'in/{day:YYYY-MM-DD}/*.csv' });
  const part = (day, at) =>
    shop.write(day, ordersOf(day, 600).slice(60 * at, 60 * at + 60), `in/${dateOf(day)}/${at}.csv`);
  for (let day = 0; day < 9; day++) for (let at = 0; at < (day < 8 ? 10 : 9); at++) part(day, at);
  expect((await shop.run(8)).drift).toEqual([]);
  part(8, 9);
  expect((await shop.run(8)).drift).toEqual([]);
});

describe('an output', () => {
  const outputs = { all: dataset('all'), totals: dataset('totals') };
  const transform = ({ orders }, { slot }) => ({
    all: slot.getUTCDate() === 13 ? orders.withColumns({ amount: col('amount').mul(100) }) : orders,
    totals: orders.groupBy('shop').agg({ orders: count(), sum: col('amount').sum() }),
  });

  it('is not reported for what it inherits, but is for what the transform does', async () => {
    const shop = await openShop({ outputs, transform });
    await shop.learn(10, undefined, true);
    const spoiled = changing('amount', (amount) => 100 * amount)(ordersOf(10, 40));
    expect((await shop.deliver(10, spoiled)).drift.filter((words) => !words.startsWith('orders.'))).toEqual([]);
    expect((await shop.deliver(11)).drift).toEqual([expect.stringMatching(/^all.amount.mean was 5,/)]);
  });
});

it('watches a dataset that another job reads', async () => {
  const shop = await openShop({ drift: false });
  const reader = {
    name: 'reader',
    drift: {},
    inputs: { all: dataset('all') },
    outputs: { ids: dataset('ids') },
    transform: ({ all }) => ({ ids: all.select('id') }),
  };
  const deliver = async (day, rows?) => {
    await shop.deliver(day, rows);
    return (await shop.run(day, {}, reader)).drift;
  };
  for (let day = 0; day < 9; day++) expect(await deliver(day)).toEqual([]);
  expect((await deliver(9, without('west')(ordersOf(9))))[0]).toMatch(/^all.shop: "west" is missing/);
  for (const day of [10, 11]) shop.write(day);
  expect(await deliver(12)).toEqual([]);
});

it('obeys ignore, watch and drift: false', async () => {
  for (const drift of [{ ignore: ['orders.shop.*'] }, { watch: ['orders.amount.*'] }, false]) {
    const shop = await openShop({ drift });
    await shop.learn(10);
    expect((await shop.deliver(10, changing('shop', () => 'west')(ordersOf(10)))).drift).toEqual([]);
  }
});

it('keeps the weekly pattern of baselines that were learned by slot, when deliveries get dates', async () => {
  const shop = await openShop({ pattern: 'in/*.csv', transform: ({ orders }) => ({ all: orders.select('id') }) });
  await shop.learn(31, weekly);
  // As an earlier release left it.
  await shop.store.db.deleteFrom('deliveries').execute();
  const dated = { inputs: { orders: files('in/{day:YYYY-MM-DD}.csv') } };
  for (let day = 31; day < 40; day++) {
    shop.write(day, day === 39 ? ordersOf(day, 20) : weekly(day));
    expect((await shop.run(day, {}, dated)).drift.length > 0, `day ${day}`).toBe(day === 39);
  }
});

it('measures columns of any name and type, and tells of them as text', async () => {
  const name = 'a "b".\u001b[31m';
  const types = schema({
    [name]: t.string(),
    flag: t.boolean(),
    tags: t.list(t.int64()),
    price: t.decimal(10, 2),
    on: t.date(),
  });
  const shop = await openShop({ pattern: 'in/{day:YYYY-MM-DD}.jsonl', input: { schema: types } });
  const lines = (day, value) =>
    ordersOf(day)
      .map(({ id, amount }, at) =>
        JSON.stringify({
          [name]: at % 2 ? value : 'x'.repeat(500),
          flag: at % 3 === 0,
          tags: [id],
          price: amount,
          on: dateOf(day),
        }),
      )
      .join('\n');
  await shop.learn(9, (day) => lines(day, 'plain'));
  const { drift, runId } = await shop.deliver(9, lines(9, '\u001b[2J\u009b\u202e'));
  expect(drift[0]).toMatch(/^orders\."a \\"b\\"\.\\u001b\[31m": "plain" is missing/);
  const { deliveries } = await runDrift(shop.store.db, runId);
  expect([...drift, ...deliveries[0].comparisons[0].bars.map(({ label }) => label)].join()).not.toMatch(
    /[\p{Cc}\p{Cf}]/u,
  );
});
