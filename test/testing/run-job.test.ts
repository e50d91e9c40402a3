import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { col, count, dataset, defineJob, files, frame, param, schema, sqlite, t } from '../../src/index.js';
import { assertFrameEqual, assertIncremental, runJob, runPipeline, withSandbox } from '../../src/testing/index.js';
import { scratch } from '../support/cli.js';

const order = schema({ id: t.int64(), amount: t.float64().min(0), note: t.string().nullable() });
const copy = (changes = {}) =>
  defineJob({
    name: 'copy',
    incremental: { version: 1 },
    inputs: { orders: files('inbox/*.csv', { schema: order, maxRejected: 0.7 }) },
    outputs: { all: dataset('all_orders') },
    transform: ({ orders }) => ({ all: orders.drop('note') }),
    ...changes,
  });
const one = { id: 1, amount: 10 };
const two = { id: 2, amount: 20 };
const csv = 'id,amount\n1,10\n';

describe('runJob', () => {
  it('validates literal rows as it would a file', async () => {
    const run = await runJob(copy(), { inputs: { orders: [one, { id: 2, amount: -1 }, { id: 'x', amount: 1 }] } });
    await assertFrameEqual(run.outputs.all, [one]);
    expect(run.stats).toMatchObject({ 'orders.records_read': 3, 'orders.records_rejected': 2 });
    expect(run.rejects).toMatchObject([
      { input: 'orders', position: 2, reason: expect.stringContaining('below the minimum') },
      { position: 3 },
    ]);
  });

  it('hands in the clock, parameters, environment, settings and previous outputs', async () => {
    const job = copy({
      params: { label: param.string() },
      transform: (_, { previous, now, slot, env, params, settings }) => ({
        all: previous.all.withColumns({
          id: col('id').add(1),
          seen: [now.toJSON(), slot.toJSON(), env, params.label, settings.a].join(),
        }),
      }),
    });
    const { outputs } = await runJob(job, {
      ...{ now: '2026-03-01T10:00', slot: '2026-03-01', env: 'staging', params: { label: 'x' }, settings: { a: 1 } },
      inputs: { orders: frame([one]) },
      previous: { all: [{ id: 5, seen: 'before' }] },
    });
    await assertFrameEqual(outputs.all, [
      { id: 5, seen: 'before' },
      { id: 6, seen: '2026-03-01T10:00:00.000Z,2026-03-01T00:00:00.000Z,staging,x,1' },
    ]);
  });

  it('gives the columns of a pattern from real names, or from rows', async () => {
    const job = copy({ inputs: { orders: files('s3://bucket/{day:YYYY-MM-DD}/*.csv', { schema: order }) } });
    const project = scratch({ 'samples/2026-01-02/a.csv': csv });
    const expected = [{ ...one, day: '2026-01-02' }];
    for (const orders of [
      'samples',
      'samples/2026-01-02/a.csv',
      'samples/*/*.csv',
      { content: csv, as: '2026-01-02/b.csv' },
      expected,
    ]) {
      await assertFrameEqual((await runJob(job, { project, inputs: { orders } })).outputs.all, expected);
    }
    await expect(runJob(job, { inputs: { orders: { content: csv, as: '../a.csv' } } })).rejects.toThrow(
      'does not match',
    );
  });

  it.each([
    ['a dataset', dataset('upstream')],
    ['a file of another format', files('/srv/orders.parquet')],
  ])('puts a file, with its read options, in place of %s', async (_, orders) => {
    const given = { content: '1|10|x', as: 'a.csv', options: { delimiter: '|', header: ['id', 'amount', 'note'] } };
    await assertFrameEqual((await runJob(copy({ inputs: { orders } }), { inputs: { orders: given } })).outputs.all, [
      one,
    ]);
  });

  it('puts rows in place of a query', async () => {
    const job = copy({ inputs: { orders: sqlite('shop.db', 'SELECT * FROM orders', { schema: order }) } });
    await assertFrameEqual((await runJob(job, { inputs: { orders: [one] } })).outputs.all, [one]);
  });

  it("reads no real input unasked, only the environment's stand-in", async () => {
    const project = scratch({
      'inbox/real.csv': csv,
      'small.csv': 'id,amount\n2,20\n',
      'tidemark.config.js': `export default { environments: { ci: { jobs: { copy: { inputs: { orders: 'small.csv' } } } } } }`,
    });
    expect((await runJob(copy(), { project })).status).toBe('idle');
    await assertFrameEqual((await runJob(copy(), { project, env: 'ci' })).outputs.all, [two]);
  });

  it('throws for a failed run, unless it may fail', async () => {
    const inputs = { orders: [{ id: 1 }] };
    await expect(runJob(copy(), { inputs })).rejects.toThrow(/Job "copy" failed: .*amount/);
    expect(await runJob(copy(), { inputs, mayFail: true })).toMatchObject({
      status: 'failed',
      error: expect.stringContaining('amount'),
    });
  });

  it('refuses unknown inputs and options', async () => {
    await expect(runJob(copy(), { inputs: { order: [one] } })).rejects.toThrow('no input "order" (found: orders)');
    await expect(runJob(copy(), { input: {} })).rejects.toThrow("found 'input'");
    await expect(runJob(copy(), { inputs: { orders: 'nowhere/*.csv' } })).rejects.toThrow('no file matches');
  });

  it("runs a project's function and command jobs by name", async () => {
    const project = scratch({
      'jobs/f.js': `export default { name: 'f', run: (ctx) => { ctx.log('hello'); ctx.stat('n', 3); } }`,
      'jobs/c.js': `export default { name: 'c', command: ['cat', 'greeting'] }`,
      greeting: 'hi',
    });
    expect(await runJob('f', { project })).toMatchObject({ status: 'succeeded', stats: { n: 3 }, log: ['hello'] });
    expect((await runJob('c', { project })).log).toEqual(['hi']);
  });
});

describe('a sandbox', () => {
  it('remembers what earlier runs consumed', () =>
    withSandbox(async (sandbox) => {
      await sandbox.run(copy(), { inputs: { orders: { content: csv, as: 'a.csv' } } });
      expect((await sandbox.run(copy())).status).toBe('idle');
      const run = await sandbox.run(copy(), { inputs: { orders: { content: 'id,amount\n2,20\n', as: 'a.csv' } } });
      expect(run.rebuild).toContain('inbox/a.csv changed');
      await assertFrameEqual(run.outputs.all, [two]);
    }));

  it('keeps state, datasets and exports away from the real ones', async () => {
    const real = scratch();
    for (const name of ['TIDEMARK_STATE_DIR', 'TIDEMARK_DATASETS']) vi.stubEnv(name, real);
    onTestFinished(() => vi.unstubAllEnvs());
    const path = join(real, 'all.csv');
    const job = copy({ outputs: { all: dataset('all_orders', { export: path }) } });
    await withSandbox(
      async (sandbox) => {
        await sandbox.run(job, { inputs: { orders: [one] } });
        await assertFrameEqual(await sandbox.read(path), [one]);
      },
      { project: real },
    );
    expect(readdirSync(real)).toEqual([]);
  });

  it('fails a run whose export cannot be written', async () => {
    const job = copy({ outputs: { all: dataset('all_orders', { export: 'inbox/a.csv/all.csv' }) } });
    await expect(runJob(job, { inputs: { orders: { content: csv, as: 'a.csv' } } })).rejects.toThrow('all.csv');
  });

  it.each([false, true])('after a failure is kept only on request (%s)', async (keep) => {
    let root = '';
    onTestFinished(() => rmSync(root, { recursive: true, force: true }));
    const failing = async (sandbox) => {
      root = sandbox.root;
      await sandbox.run(copy(), { inputs: { orders: [one] } });
      throw new Error('planted');
    };
    await expect(withSandbox(failing, { keep })).rejects.toThrow('planted');
    expect(existsSync(root)).toBe(keep);
    if (keep) expect(JSON.parse(readFileSync(join(root, 'state.json'), 'utf8')).datasets).toMatchObject([{ rows: 1 }]);
  });
});

describe('assertIncremental', () => {
  const deliveries = [{ orders: [one] }, { orders: [one, two] }];

  it('passes a job whose runs add up to a rebuild', async () => {
    const run = await assertIncremental(
      copy({ outputs: { all: dataset('latest', { mode: 'upsert', key: ['id'] }) } }),
      deliveries,
    );
    await assertFrameEqual(run.outputs.all, [one, two]);
  });

  it('catches one that removes duplicates only within a delivery', async () => {
    const job = copy({ transform: ({ orders }) => ({ all: orders.distinct('id') }) });
    await expect(assertIncremental(job, deliveries)).rejects.toThrow(/output "all":\n +1 row unexpected:\n +id=1/);
  });

  it('refuses a check that could not fail', async () => {
    await expect(assertIncremental(copy(), deliveries.slice(1))).rejects.toThrow('at least two');
    await expect(assertIncremental(copy({ incremental: undefined }), deliveries)).rejects.toThrow('not incremental');
  });
});

describe('runPipeline', () => {
  const total = defineJob({
    name: 'total',
    inputs: { orders: dataset('all_orders') },
    outputs: { total: dataset('total') },
    transform: ({ orders }) => ({ total: orders.groupBy().agg({ n: count(), amount: col('amount').sum() }) }),
  });

  it('runs each job after those that feed it', async () => {
    const runs = await runPipeline([total, copy()], { inputs: { orders: [one, two, { id: 3, amount: -1 }] } });
    await assertFrameEqual(runs.total.outputs.total, [{ n: 2, amount: 30 }]);
  });

  it('catches a job that drops a column which the next one reads', async () => {
    const narrow = copy({ transform: ({ orders }) => ({ all: orders.select('id') }) });
    await expect(runPipeline([narrow, total], { inputs: { orders: [one] } })).rejects.toThrow(
      /"total" failed: .*no column "amount"/,
    );
  });
});
