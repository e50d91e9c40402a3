import { dataset, param, schema, source, t } from 'tidemark';
import { expect, it } from 'vitest';
import { DAY } from '../../src/support/duration.js';
import { openPipeline } from '../support/pipeline.js';
import { openFeed, sourceJob } from './jobs.js';

it('says so when a row comes again with another value, and is appended twice', async () => {
  const { give } = await openFeed({ cursor: 'at' });
  const logOf = async (ids, loaded) => (await give(ids.map((id) => ({ at: 5, id, loaded })))).log.join();
  await logOf([1, 2], 'first');
  expect(await logOf([1, 2, 3], 'first')).not.toContain('come again');
  expect(await logOf([1, 2, 3], 'later')).toContain('another value in "loaded", and is appended a second time');
});

it('does not say that a rejected row is appended twice once it is mended', async () => {
  const { give, lines } = await openFeed({
    cursor: 'at',
    schema: schema({ at: t.int64(), n: t.int64() }),
    maxRejected: 1,
  });
  await give([{ at: 5, n: 'x' }]);
  expect((await give([{ at: 5, n: 1 }])).details.notes).toEqual([]);
  expect(await lines('all')).toEqual(['5,1']);
});

it('says so when it drops more rows below the cursor than were ever read', async () => {
  const { give } = await openFeed({ cursor: 'at' });
  const notesOf = async (...places) => (await give(places.map((at) => ({ at })))).details.notes;
  await notesOf(5, 6);
  expect(await notesOf(5, 6)).toEqual([]);
  expect(await notesOf(1, 2, 5, 6)).toEqual([expect.stringContaining('at least 1 row below the cursor')]);
});

it('says so when the transform joins the new rows of two cursors', async () => {
  const { run } = await openPipeline();
  const table = [];
  const inputs = { orders: source(() => [table], { cursor: 'id' }), shops: source(() => [table], { cursor: 'id' }) };
  const notesOf = async (combine) => {
    table.push({ id: table.length });
    return (await run(sourceJob(undefined, {}, { inputs, transform: (frames) => ({ all: combine(frames) }) }))).details
      .notes;
  };
  expect(await notesOf(({ orders, shops }) => orders.union(shops))).toEqual([]);
  expect(await notesOf(({ orders, shops }) => orders.join(shops.distinct(), { on: 'id' }).select('id'))).toEqual([
    expect.stringContaining('joins "orders" to "shops"'),
  ]);
});

it('does not overwrite a partition with only those of its rows that are new', async () => {
  const { run, lines } = await openPipeline();
  const outputs = { all: dataset('all', { mode: 'overwrite-partitions', partitionBy: ['day'] }) };
  const table = [{ day: 1, shop: 'a' }];
  const whole = source(() => [table], { read: 'snapshot' });
  const inputs = { rows: source(() => [table], { cursor: 'day' }), whole };
  const add = (row, pick) => {
    table.push(row);
    return run(sourceJob(undefined, {}, { inputs, outputs, transform: (frames) => ({ all: pick(frames) }) }));
  };
  const fromCursor = ({ rows, whole }) => rows.join(whole, { on: 'day', how: 'semi' });
  await add({ day: 1, shop: 'b' }, fromCursor);
  expect((await add({ day: 2, shop: 'a' }, fromCursor)).status).toBe('succeeded');
  expect((await add({ day: 2, shop: 'b' }, fromCursor)).error?.message).toContain('would lose its other rows');
  await add({ day: 2, shop: 'c' }, ({ rows, whole }) => whole.join(rows, { on: 'day', how: 'semi' }));
  expect((await lines('all')).sort()).toEqual(['1,a', '1,b', '2,a', '2,b', '2,c']);
});

it('refuses a cursor that could skip or repeat rows', async () => {
  const { counted, run } = await openFeed({ cursor: 'at' });
  expect(await counted([{ att: 1 }])).toContain('there is no column "at"');
  expect(await counted([{ at: true }])).toContain('is of type boolean');
  expect(await counted([{ at: '9' }, { at: '10' }])).toContain('10 comes before 9');
  expect(await counted([{ at: 1 }], { lookback: '1m' })).toContain('Write it as a number');
  await expect(counted([], { read: 'snapshot' })).rejects.toThrow("does not go with read: 'snapshot'");
  await expect(counted([], { cursor: undefined, lookback: 1 })).rejects.toThrow('lookback needs a cursor');
  await expect(run(sourceJob(() => [], { cursor: 'at' }, { incremental: undefined }))).rejects.toThrow('incremental');

  const params = { shop: param.string('a'), other: param.string('a') };
  const job = sourceJob((ctx) => [[{ at: 1, shop: ctx.params.shop }]], { cursor: 'at' }, { params });
  await run(job);
  expect((await run(job, { params: { other: 'b' } })).status).toBe('idle');
  expect((await run(job, { params: { shop: 'b' } })).error.message).toContain('shop as "a", and this run has "b"');
});

it('refuses text for a cursor where a later value can sort before an earlier one', async () => {
  const { counted } = await openFeed({ cursor: 'at', schema: schema({ at: t.string() }) });
  const give = (...values) => counted(values.map((at) => ({ at })));
  const times = [
    '12/31/25',
    '31.01.2026 10:00',
    'Thu, 25 Dec 2025 10:00:00 +0000',
    'May 5, 2026',
    '2026-01-05 1:00 PM',
  ];
  for (const at of times) expect(await give(at), at).toContain('is text that holds times');
  expect(await give('2026-01-01T10:00:00Z', '2026-01-01T10:00:00.5Z')).toContain('a later one of them sorts before');
  expect(await give('f47ac10b-58cc-4372-a567-0e02b2c3d479')).toContain('UUIDs that come in no order');

  expect(await give('019b7a3c-58cc-7372-a567-0e02b2c3d479', '2025-10-26T02:50:00+02:00')).toBe(2);
  expect(await give('2025-10-26T02:10:00+01:00')).toContain('a later one of them sorts before');
  expect(await give('MAR-0001')).toBe(1);
});

it('refuses an older slot of an input that uses the slot, once a newer one has moved the cursor', async () => {
  const { run, lines } = await openPipeline();
  const job = sourceJob(({ slot }) => [[{ at: slot.getTime() / DAY }]], { cursor: 'at' });
  const backfill = (day, which = job) => run(which, { trigger: 'backfill', slot: day * DAY });
  await backfill(1);
  await backfill(3);
  expect((await backfill(2)).error.message).toContain('the newer slot 1970-01-04');
  expect((await backfill(3)).status).toBe('idle');
  expect(await lines('all')).toEqual(['1', '3']);

  const ignoringSlot = sourceJob(() => [[{ at: 3 }]], { cursor: 'at' });
  expect((await backfill(2, ignoringSlot)).status).toBe('idle');
});
