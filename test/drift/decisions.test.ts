import { describe, expect, it } from 'vitest';
import { decideJobDrift, decideRunDrift } from '../../src/state/statistics/decide-drift.js';
import { openShop, ordersOf, renamed, without } from './shop.js';

it('keeps a blocked file out, and the next one behind it, until it is set aside', async () => {
  const shop = await openShop({ drift: { block: true } });
  await shop.learn(8);
  await shop.deliver(8, ordersOf(8, 10));
  const { status, runId } = await shop.deliver(9);
  expect([status, await shop.published()]).toEqual(['failed', 800]);
  await decideRunDrift(shop.store, runId, 'set-aside');
  expect([(await shop.run(9)).status, await shop.published()]).toEqual(['succeeded', 900]);
});

describe('a drift that was published', () => {
  async function drifted() {
    const shop = await openShop();
    await shop.learn(12);
    return { shop, runId: (await shop.deliver(12, renamed(12))).runId };
  }

  it('is what is expected once it is accepted, and the old is not', async () => {
    const { shop } = await drifted();
    expect((await decideJobDrift(shop.store, 'shop', 'accepted')).settled).toHaveLength(2);
    expect(await shop.health()).toBe('healthy');
    for (const day of [13, 14]) expect((await shop.deliver(day, renamed(day))).drift).toEqual([]);
    expect((await shop.deliver(15, without('Occident')(renamed(15)))).drift[0]).toContain('"Occident" is missing');
    expect((await shop.deliver(16)).drift[0]).toMatch(/Occident|west/);
  });

  it('is not learned as a one-off, however often', async () => {
    const { shop } = await drifted();
    for (let day = 13; day < 20; day++) {
      await decideJobDrift(shop.store, 'shop', 'one-off');
      expect(await shop.health()).toBe('healthy');
      expect((await shop.deliver(day, renamed(day).slice(0, 40))).drift.join()).toMatch(/was 40.*"west" is missing/);
    }
    expect((await shop.deliver(20)).drift).toEqual([]);
  });

  it('leaves the dataset with a rebuild once it is set aside', async () => {
    const { shop, runId } = await drifted();
    await decideRunDrift(shop.store, runId, 'set-aside');
    expect(await shop.health()).toBe('healthy');
    expect((await shop.run(12, { full: true })).drift).toEqual([]);
    expect(await shop.published()).toBe(1200);
    await expect(decideRunDrift(shop.store, runId, 'accepted')).rejects.toThrow(/was set aside/);
  });

  it('becomes the normal by lasting five deliveries, unless the same file keeps coming', async () => {
    const { shop } = await drifted();
    const drifts = [];
    for (let day = 13; day < 19; day++) drifts.push((await shop.deliver(day, renamed(day))).drift.length > 0);
    expect(drifts).toEqual([true, true, true, true, false, false]);
    for (let day = 19; day < 26; day++)
      expect((await shop.deliver(day, renamed(18))).drift[0]).toContain('the same as');
  });

  it('does not move the level if it is accepted after later deliveries went back', async () => {
    const shop = await openShop();
    await shop.learn(12);
    const { runId } = await shop.deliver(12, renamed(12).slice(0, 40));
    await shop.deliver(13);
    await decideRunDrift(shop.store, runId, 'accepted');
    expect((await shop.deliver(14)).drift).toEqual([]);
  });
});
