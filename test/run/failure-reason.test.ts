import { col, dataset, files, schema, t } from 'tidemark';
import { expect, it } from 'vitest';
import { getJob } from '../../src/state/jobs/read-jobs.js';
import { openPipeline } from '../support/pipeline.js';

const positive = schema({ n: t.int64().min(0) });
const copy = (input = {}, output = {}, transform = ({ rows }) => ({ out: rows })) => ({
  inputs: { rows: files('in.csv', input) },
  outputs: { out: dataset('out', output) },
  transform,
});

it.each([
  ['error', { run: () => Promise.reject(new Error('no')) }],
  ['error', copy({}, {}, ({ rows }) => ({ out: rows.filter(col('gone').gt(1)) }))],
  ['exit', { command: 'exit 2' }],
  ['input', copy({ schema: positive })],
  ['input', copy({ schema: schema({ other: t.string() }) })],
  ['output', copy({}, { schema: positive })],
  ['drift', { drift: { block: true, bounds: { n: { min: 1 } } }, run: (ctx) => ctx.stat('n', 0) }],
])('is %s', async (reason, options) => {
  const { run, store } = await openPipeline({ 'in.csv': 'n\n1\n-1\n' });
  await run({ name: 'job', ...options });
  expect((await getJob(store.db, 'job')).failure).toMatchObject({ reason });
});

it('is that of the latest failure, since the first, and goes with a success', async () => {
  const { run, store, clock } = await openPipeline();
  const failure = async () => (await getJob(store.db, 'job')).failure;
  const { endedAt } = await run({ name: 'job', command: 'false' });
  clock.set(endedAt + 60_000);
  await run({ name: 'job', run: () => Promise.reject(new Error('no')) });
  expect(await failure()).toEqual({ reason: 'error', since: endedAt });
  await run({ name: 'job', command: 'true' });
  expect(await failure()).toBeNull();
  await run({ name: 'job', command: 'false' });
  expect(await failure()).toEqual({ reason: 'exit', since: endedAt + 60_000 });
});
