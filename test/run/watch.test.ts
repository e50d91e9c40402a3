import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { dataset, files, schema, source, t } from 'tidemark';
import { expect, it } from 'vitest';
import { resolveJob } from '../../src/job/resolve-job.js';
import { decideRunDrift } from '../../src/state/statistics/decide-drift.js';
import { csv, dateOf, ordersOf, without } from '../drift/shop.js';
import { openPipeline } from '../support/pipeline.js';

const watcher = (options = {}, pattern = 'in/*.csv', input = {}) => ({
  name: 'watch',
  inputs: { orders: files(pattern, input) },
  ...options,
});
const incremental = { version: 1 };

it.each([
  [{ inputs: { a: files('a.csv') }, outputs: { b: dataset('b') } }, 'has outputs, but no transform'],
  [{ inputs: {} }, 'there is nothing to watch'],
  [{ schedule: '@daily' }, 'exactly one of transform, run, command and ping'],
  [{ inputs: { a: files('a.csv') }, transfrom: () => ({}) }, 'there is no option "transfrom"'],
  [{ inputs: { a: files('a.csv') }, produces: { b: files('b.csv') } }, 'there is no option "produces"'],
  [{ command: ['true'], produces: { b: dataset('b') } }, 'produces.b: only a transform writes a dataset'],
  [{ command: ['true'], produces: { b: files('b.csv', { trigger: true }) } }, 'produces.b: leave out trigger'],
])('refuses %j', async (options, message) => {
  const { project } = await openPipeline();
  expect(() => resolveJob({ name: 'job', ...options }, 'job.ts', project)).toThrow(message);
});

it('validates and measures all of an input in every run', async () => {
  const { run, write } = await openPipeline({ 'in/1.csv': 'id\n1\n2\n3\nx\n' });
  const job = watcher({}, 'in/*.csv', { schema: schema({ id: t.int64() }), maxRejected: 0.25 });
  expect(await run(job)).toMatchObject({
    status: 'succeeded',
    stats: { 'orders.records_read': 4, 'orders.records_rejected': 1, 'orders.id.max': 3 },
    details: { lineage: [{ files: ['in/1.csv'] }], rejects: [{ rows: 1 }] },
  });
  write({ 'in/2.csv': 'id\ny\n' });
  expect((await run(job)).error.message).toContain('2 of 5 rows were rejected');
});

it('reads each file once if it is incremental, and needs none that is gone', async () => {
  const { run, write, root, store } = await openPipeline({ 'in/1.csv': 'id\n1\n' });
  const job = watcher({ incremental });
  await run(job);
  expect((await run(job)).status).toBe('idle');
  write({ 'in/2.csv': 'id\n2\n3\n' });
  expect((await run(job)).stats['orders.records_read']).toBe(2);

  rmSync(join(root, 'in/1.csv'));
  write({ 'in/2.csv': 'id\n2\n3\n4\n' });
  expect(await run(job)).toMatchObject({ status: 'succeeded', stats: { 'orders.records_read': 3 } });
  // No version will ever expire and take the older records with it.
  expect(await store.db.selectFrom('consumed').select('name').execute()).toEqual([{ name: 'in/2.csv' }]);
  expect(await store.db.selectFrom('data_commits').select('commit_no').execute()).toHaveLength(1);
});

it('judges a snapshot even if it is incremental', async () => {
  const { run } = await openPipeline({ 'in/1.csv': 'id\n1\n' });
  const drift = { bounds: { 'orders.records_read': { min: 2 } } };
  expect(await run(watcher({ incremental, drift }, 'in/*.csv', { read: 'snapshot' }))).toMatchObject({
    status: 'succeeded',
    drift: [expect.stringContaining('orders.records_read was 1')],
  });
});

it('follows a cursor without being incremental, and checks a snapshot beside it though nothing was added', async () => {
  const { run, write } = await openPipeline({ 'ids.csv': 'id\n1\n' });
  const read = function* () {
    yield [{ id: 1 }];
  };
  const job = { name: 'watch', inputs: { log: source(read, { cursor: 'id' }) } };
  expect([(await run(job)).status, (await run(job)).status]).toEqual(['succeeded', 'idle']);
  write({ 'ids.csv': 'id\nx\n' });
  const ids = files('ids.csv', { schema: schema({ id: t.int64() }) });
  expect((await run({ ...job, inputs: { ...job.inputs, ids } })).error.message).toContain('1 of 1 rows were rejected');
});

it('says so while it has learned too little to block', async () => {
  const { run, write } = await openPipeline();
  const job = watcher({ incremental, drift: { block: true } }, 'in/{day:YYYY-MM-DD}.csv');
  const notesAfter = async (...days) => {
    for (const day of days) write({ [`in/${dateOf(day)}.csv`]: csv(ordersOf(day)) });
    return String((await run(job)).details.notes);
  };
  expect(await notesAfter(0, 1)).toContain('drift is still learning');
  expect(await notesAfter(2, 3, 4, 5, 6, 7)).toBe('');
});

it('blocks on a spoiled file until someone decides', async () => {
  const { run, write, store } = await openPipeline();
  const job = watcher({ incremental, drift: { block: true } }, 'in/{day:YYYY-MM-DD}.csv');
  const deliver = (day, rows = ordersOf(day)) => write({ [`in/${dateOf(day)}.csv`]: csv(rows) });
  for (let day = 0; day < 9; day++) deliver(day);
  await run(job);
  deliver(9, without('west')(ordersOf(9)));
  const blocked = await run(job);
  expect(blocked.error.message).toMatch(/no job that comes after it starts.*"west" is missing/);
  await decideRunDrift(store, blocked.runId, 'one-off');
  expect(await run(job)).toMatchObject({ status: 'succeeded', drift: [] });
});
