import { AssertionError } from 'node:assert';
import { expect, it } from 'vitest';
import { col, frame, schema, t } from '../../src/index.js';
import { assertFrameEqual, assertSchema } from '../../src/testing/index.js';

const order = schema({ id: t.int64().unique(), day: t.date(), price: t.decimal(6, 2).min(0) });
const rows = [
  { id: 1, day: '2026-01-01', price: '1.50' },
  { id: 2, day: '2026-01-02', price: '2' },
];
const orders = frame(rows, order);

it('reads expected rows in the types of the frame', async () => {
  await expect(assertFrameEqual(orders, rows.toReversed())).resolves.toBeUndefined();
  await expect(assertFrameEqual(orders.limit(0), [])).resolves.toBeUndefined();
});

it('fails with the difference', async () => {
  const failure = assertFrameEqual(orders, [rows[0], { ...rows[1], price: 2.5 }]);
  await expect(failure).rejects.toBeInstanceOf(AssertionError);
  await expect(failure).rejects.toThrow('id=2: price is 2.00, expected 2.50');
  await expect(assertFrameEqual(orders, [])).rejects.toThrow('2 rows unexpected');
  await expect(assertFrameEqual(orders, [{ id: 1 }, { id: 2 }])).rejects.toThrow('column "day" is unexpected');
  await expect(assertFrameEqual(orders.select('id'), [{ id: 1 }, { id: 2.5 }])).rejects.toThrow('expected 2.5');
});

it('refuses an expected number that has lost digits', async () => {
  await expect(assertFrameEqual(frame([{ id: 2n ** 53n + 1n }]), [{ id: 2 ** 53 }])).rejects.toThrow('as a bigint');
});

it('refuses a mistyped option, which would weaken the test unseen', async () => {
  await expect(assertFrameEqual(orders, rows, { orderd: true })).rejects.toThrow('orderd');
});

it('checks columns, types and their order against a schema', async () => {
  const moved = orders.select('day', 'id', 'price');
  await expect(assertSchema(moved, order)).resolves.toBeUndefined();
  await expect(assertSchema(moved, order, { ordered: true })).rejects.toThrow('the columns come as day, id, price');
  await expect(assertSchema(orders.withColumns({ id: 'x' }), order)).rejects.toThrow('"id" is string, expected int64');
  await expect(assertSchema(orders.withColumns({ x: 1 }), order)).rejects.toThrow('column "x" is unexpected');
  await expect(assertSchema(orders.withColumns({ x: 1 }), order, { extraColumns: true })).resolves.toBeUndefined();
});

it('checks the rules of a schema', async () => {
  const failure = assertSchema(
    orders.union(orders.withColumns({ price: col('price').sub(2).cast('decimal(6,2)') })),
    order,
  );
  await expect(failure).rejects.toThrow(/row 3: price is below the minimum 0\n {2}row 3 and 1 more: id is not unique/);
});
