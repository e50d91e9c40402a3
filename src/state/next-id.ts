import type { Db } from './store.js';

/** Takes the next `count` numbers of a counter, and returns the first. Unlike auto-increment, it is free of dialect. */
export async function nextId(tx: Db, name: string, count = 1): Promise<number> {
  const { value } = await tx
    .insertInto('counters')
    .values({ name, value: count })
    .onConflict((conflict) =>
      conflict.column('name').doUpdateSet((eb) => ({ value: eb('counters.value', '+', count) })),
    )
    .returning('value')
    .executeTakeFirstOrThrow();
  return value - count + 1;
}
