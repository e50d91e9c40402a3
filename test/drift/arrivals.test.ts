import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { col, dataset, defineJob, files } from 'tidemark';
import { describe, expect, it } from 'vitest';
import { decideJobDrift } from '../../src/state/statistics/decide-drift.js';
import { DAY, MONDAY } from './series.js';
import { changing, dateOf, openShop, ordersOf } from './shop.js';

const inCents = changing('amount', (amount) => 100 * amount);
const block = { drift: { block: true } };

describe('a blocked file with no date', () => {
  it.each([
    ['touched', (shop) => shop.write(8, ordersOf(8, 10))],
    ['sent again, still short', (shop) => shop.write(8, ordersOf(8, 12))],
    ['renamed', ({ root }) => renameSync(join(root, `in/${dateOf(8)}.csv`), join(root, 'in/again.csv'))],
  ])('does not hide behind the next one when it is %s', async (_, change) => {
    const shop = await openShop({ pattern: 'in/*.csv', ...block });
    await shop.learn(8);
    await shop.deliver(8, ordersOf(8, 10));
    change(shop);
    expect((await shop.deliver(9)).drift[0]).toMatch(/records_read was 1[02];/);
    expect(await shop.published()).toBe(800);
  });
});

it('sees stale rows in a catch-up with no dates', async () => {
  const shop = await openShop({ pattern: 'in/*.csv' });
  await shop.learn(8);
  for (const day of [8, 9]) shop.write(day, changing('placed', (at) => at.replace('2024', '2023'))(ordersOf(day)));
  expect((await shop.run(9)).drift[0]).toMatch(/^orders.placed: the middle row is 36\dd/);
});

it.each([
  ['in order', ordersOf(9).slice(75), undefined],
  ['full of placeholders', changing('note', () => 'n/a')(ordersOf(9).slice(75)), /orders.note: 100 % .*placeholders/],
  ['a copy of another part', ordersOf(9).slice(0, 25), /_3.csv" is a copy of ".*_0.csv"/],
])("judges a late part of a date's files that is %s", async (_, rows, words) => {
  const shop = await openShop({ pattern: 'in/{day:YYYY-MM-DD}_*.csv' });
  const part = (day, at, own = ordersOf(day).slice(25 * at, 25 * at + 25)) =>
    shop.write(day, own, `in/${dateOf(day)}_${at}.csv`);
  for (let at = 0; at < 39; at++) part(Math.floor(at / 4), at % 4);
  await shop.run(9);
  part(9, 3, rows);
  expect((await shop.run(9.1)).drift).toEqual(words ? [expect.stringMatching(words)] : []);
});

describe('is quiet about', () => {
  it("a date's file that grows through the day", async () => {
    const shop = await openShop({ incremental: undefined });
    for (let step = 0; step < 30; step++) {
      const day = Math.floor(step / 3);
      shop.write(day, ordersOf(day, 60 * (1 + (step % 3))));
      expect((await shop.run((step + 1) / 3 - 1)).drift, `step ${step}`).toEqual([]);
    }
  });

  it("daily files in a month's folder, from the first run on", async () => {
    const shop = await openShop({ pattern: 'in/{month:YYYY-MM}/*.csv', schedule: '0 0 * * *' });
    const write = (day) => shop.write(day, ordersOf(day, 12), `in/${dateOf(day).slice(0, 7)}/${dateOf(day)}.csv`);
    for (let day = 0; day < 265; day++) write(day);
    for (let day = 265; day < 277; day++) {
      write(day);
      expect((await shop.run(day)).drift, dateOf(day)).toEqual([]);
    }
  });

  it('a table that keeps its history, until it stops growing newer', async () => {
    const shop = await openShop({ pattern: 'in/all.csv', incremental: undefined });
    const upTo = (last) =>
      Array.from({ length: last + 1 }, (_, day) => changing('placed', () => dateOf(day))(ordersOf(day, 20))).flat();
    for (let day = 20; day < 45; day++) expect((await shop.deliver(day, upTo(day))).drift, dateOf(day)).toEqual([]);
    expect((await shop.deliver(47, upTo(44).slice(1))).drift[0]).toMatch(/^orders.placed: the newest rows are 4d/);
  });

  it('the output of an input that is only late', async () => {
    const shop = await openShop({
      inputs: { orders: files('in/{day:YYYY-MM-DD}.csv'), returns: files('back/{day:YYYY-MM-DD}.csv') },
      outputs: { all: dataset('all'), back: dataset('back') },
      transform: ({ orders, returns }) => ({ all: orders, back: returns }),
    });
    const returned = (day) => shop.write(day, ordersOf(day, 40), `back/${dateOf(day)}.csv`);
    for (let day = 0; day < 9; day++) {
      returned(day);
      await shop.deliver(day);
    }
    expect((await shop.deliver(9)).drift).toEqual([]);
    returned(9);
    expect((await shop.run(9.1)).drift).toEqual([]);
  });

  it('clean files beside a spoiled one that every run reads again, and about its mending', async () => {
    const shop = await openShop({ incremental: undefined });
    await shop.learn(9, undefined, true);
    expect((await shop.deliver(9, inCents(ordersOf(9)))).drift).not.toEqual([]);
    for (const day of [10, 11]) expect((await shop.deliver(day)).drift).toEqual([]);
    shop.write(9);
    expect((await shop.run(11.5)).drift).toEqual([]);
  });
});

describe('after a block', () => {
  it('outputs follow a new normal that was accepted with several files waiting', async () => {
    const shop = await openShop(block);
    await shop.learn(9, undefined, true);
    const changed = (day) => inCents(ordersOf(day, 45));
    shop.write(9, changed(9));
    await shop.deliver(10, changed(10));
    await decideJobDrift(shop.store, 'shop', 'accepted');
    expect((await shop.run(10)).status).toBe('succeeded');
    for (const day of [11, 12]) expect((await shop.deliver(day, changed(day))).drift).toEqual([]);
  });

  it('a one-off does not let a broken transform through with it', async () => {
    const shop = await openShop(block);
    await shop.learn(9, undefined, true);
    await shop.deliver(9, ordersOf(9, 30));
    await decideJobDrift(shop.store, 'shop', 'one-off');
    const transform = ({ orders }) => ({ all: orders.filter(col('id').lt(0)) });
    expect((await shop.run(9, {}, { transform })).drift[0]).toMatch(/^all.records_written was 0/);
  });

  it('a mended transform is enough, though another file has come', async () => {
    const shop = await openShop(block);
    await shop.learn(9, undefined, true);
    shop.write(9);
    const transform = ({ orders }) => ({ all: orders.filter(col('id').lt(0)) });
    expect((await shop.run(9, {}, { transform })).status).toBe('failed');
    expect((await shop.deliver(10)).status).toBe('succeeded');
  });

  it("a dataset's rows stay out through later versions and rebuilds, until a person decides", async () => {
    const shop = await openShop({ drift: false });
    const reader = defineJob({
      name: 'reader',
      incremental: { version: 1 },
      inputs: { all: dataset('all') },
      outputs: { copy: dataset('copy') },
      transform: ({ all }) => ({ copy: all }),
      ...block,
    });
    const read = (day, request = {}) => shop.runJob(reader, { slot: MONDAY + (day + 1) * DAY, ...request });
    const statuses = [];
    for (let day = 0; day < 12; day++) {
      await shop.deliver(day, ordersOf(day, day === 10 ? 10 : 100));
      statuses.push((await read(day)).status);
    }
    expect(statuses.slice(9)).toEqual(['succeeded', 'failed', 'failed']);
    expect((await read(11, { full: true })).error.message).toMatch(/records_read was 10;.*An earlier run found this/s);
    await decideJobDrift(shop.store, 'reader', 'one-off');
    expect((await read(11)).status).toBe('succeeded');
    expect(await shop.lines('copy')).toHaveLength(1110);
  });
});
