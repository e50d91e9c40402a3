// Compiled, never run. Each line after a @ts-expect-error must fail to compile, and no other.
import { expectTypeOf } from 'vitest';
import {
  col,
  concat,
  count,
  type Expr,
  type Frame,
  frame,
  lit,
  type RowOf,
  rank,
  type Schema,
  schema,
  sql,
  t,
  when,
} from '../../../src/frame/index.js';

const order = schema({ id: t.int64(), region: t.string(), amount: t.float64().min(0), note: t.string().nullable() });
const orders = frame([{ id: 1, region: 'n', amount: 2 }], order);
const regions = frame([{ code: 'n', name: 'North', note: 1 }]);
const untyped = sql`SELECT 1`;
declare function rowOf<Row>(input: Frame<Row>): Row;

// Row types
expectTypeOf<RowOf<typeof order>>().toEqualTypeOf<{
  id: bigint;
  region: string;
  amount: number;
  note: string | null;
}>();
const nested = schema({ tags: t.list(t.string()), at: t.struct({ day: t.date(), time: t.timestamp().nullable() }) });
expectTypeOf<RowOf<typeof nested>>().toEqualTypeOf<{ tags: string[]; at: { day: string; time: Date | null } }>();
const computed = rowOf(
  orders.withColumns({
    id: col('id').cast('string'),
    gross: col('amount').mul(1.2),
    loud: col('note').str.upper(),
    filled: col('note').fillNull(''),
    size: when(col('amount').gt(9), 'large').otherwise('small'),
    place: rank().over({ partitionBy: 'region', orderBy: [col('amount').desc(), 'id'] }),
  }),
);
expectTypeOf(computed.id).toEqualTypeOf<string>();
expectTypeOf(computed.gross).toEqualTypeOf<number>();
expectTypeOf(computed.loud).toEqualTypeOf<string | null>();
expectTypeOf(computed.filled).toEqualTypeOf<string>();
expectTypeOf(computed.size).toEqualTypeOf<string>();
expectTypeOf(rowOf(orders.groupBy('region').agg({ n: count() })).n).toEqualTypeOf<bigint>();
const joined = rowOf(orders.join(regions, { on: 'region', rightOn: 'code', how: 'left' }));
expectTypeOf(joined.name).toEqualTypeOf<string | null>();
expectTypeOf(joined.note_right).toEqualTypeOf<number | null>();
expectTypeOf(joined.note).toEqualTypeOf<string | null>();

// Mistyped columns
// @ts-expect-error
orders.select('amout');
// @ts-expect-error
orders.drop('amout');
// @ts-expect-error
orders.rename({ id: 'key', amout: 'total' });
// @ts-expect-error
orders.groupBy('amout');
// @ts-expect-error
orders.sort('amout');
// @ts-expect-error
orders.sort(col('amout').desc());
// @ts-expect-error
orders.distinct('amout');
// @ts-expect-error
orders.filter(col('amout').gt(0));
// @ts-expect-error
orders.filter(lit(true).and(col('id').eq(col('amout'))));
// @ts-expect-error
orders.withColumns({ a: concat(col('id'), '-', col('amout')) });
// @ts-expect-error
orders.withColumns({ a: when(lit(true), col('amout')).otherwise(0) });
// @ts-expect-error
orders.withColumns({ a: count().over({ partitionBy: 'amout' }) });
// @ts-expect-error
orders.withColumns({ a: count().over({ orderBy: [col('amout').desc()] }) });
// @ts-expect-error
orders.groupBy('region').agg({ a: col('amout').sum() });
// @ts-expect-error
orders.join(orders, { on: 'amout' });
// @ts-expect-error
orders.join(regions, { on: 'region' });
// @ts-expect-error
orders.join(regions, { on: 'region', rightOn: 'cdoe' });
// @ts-expect-error
orders.union(regions);
// @ts-expect-error
order.rule('positive', col('amout').gt(0));
// @ts-expect-error
order.unique('id', 'amout');
// @ts-expect-error
frame([{ id: 1, region: 'n' }], order);
// @ts-expect-error
frame([{ id: 1, region: 'n', amount: 2, amout: 2 }], order);

// Columns that a step removed
// @ts-expect-error
orders.drop('amount').select('amount');
// @ts-expect-error
orders.rename({ amount: 'total' }).select('amount');
// @ts-expect-error
orders.groupBy('region').agg({ n: count() }).select('id');
// @ts-expect-error
orders.join(regions, { on: 'region', rightOn: 'code', how: 'semi' }).select('name');
orders.rename({ amount: 'total' }).select('total', 'id');
orders.join(orders, { on: ['id', 'region'] }).select('amount_right');

// Reusable steps
const dropRefunds = <Row extends { amount: number }>(input: Frame<Row>) => input.filter(col('amount').gte(0));
const addTax =
  (rate: number) =>
  <Row extends { amount: number }>(input: Frame<Row>) =>
    input.withColumns({ tax: col('amount').mul(rate) }).withColumns({ gross: col('amount').add(col('tax')) });
const addName = <Row extends { region: string }>(input: Frame<Row>) =>
  input.join(regions, { on: 'region', rightOn: 'code' }).filter(col('name').ne(col('region')));
const loose = (input: Frame): Frame => input.filter(col('anything').isNull());
const narrow = (input: Frame<{ amount: number }>) => input.select('amount');
const doubled = (value: Expr): Expr => value.mul(2);

expectTypeOf(rowOf(orders.pipe(dropRefunds, addTax(0.2), addName)).gross).toEqualTypeOf<number>();
orders.pipe(addTax(0.2), dropRefunds).select('id', 'tax');
orders.pipe(loose).select('anything');
orders.pipe(narrow);
orders.withColumns({ twice: doubled(col('amount')) });
// @ts-expect-error
regions.pipe(dropRefunds);
// @ts-expect-error
orders.pipe(addTax(0.2)).select('taxx');

// Without a schema any name compiles
untyped.pipe(dropRefunds, addTax(0.2), dropRefunds).select('anything');
untyped
  .withColumns({ a: col('b') })
  .drop('c')
  .rename({ d: 'e' })
  .pipe(dropRefunds, narrow);
untyped.join(orders, { on: 'id', how: 'full' }).select('anything');
orders.join(untyped, { on: 'id', how: 'left' }).select('anything');
orders.union(untyped, orders);
untyped.union(orders);
orders.filter(col(String('anything')).isNull());
export const anySchema: Schema = order;
