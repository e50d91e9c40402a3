import { expect, it } from 'vitest';
import { nextId } from '../../src/state/next-id.js';
import { openTestStore } from '../support/store.js';

it('undoes a transaction that throws, and runs the others one at a time', async () => {
  const { store } = await openTestStore();
  const take = (fails) =>
    store.transaction(async (tx) => {
      const id = await nextId(tx, 'things', 10);
      if (fails) throw new Error('no');
      return id;
    });
  const results = await Promise.allSettled([take(false), take(true), take(false)]);
  expect(results.map((result) => result.value)).toEqual([1, undefined, 11]);
});

it('refuses a state that a newer release wrote', async () => {
  const { store, openAgain } = await openTestStore();
  await store.transaction((tx) => tx.insertInto('migrations').values({ version: 999, applied_at: 0 }).execute());
  await expect(openAgain()).rejects.toThrow(/newer Tidemark \(its version is 999/);
});
