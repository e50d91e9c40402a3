import { chmodSync, existsSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { files, schema, source, t } from 'tidemark';
import { runJob, withSandbox } from 'tidemark/testing';
import { describe, expect, it } from 'vitest';
import { resolveJob } from '../../src/job/resolve-job.js';
import { registerJob } from '../../src/state/jobs/register-jobs.js';
import { decideRunDrift } from '../../src/state/statistics/decide-drift.js';
import { latestStatistics } from '../../src/state/statistics/latest.js';
import { DAY, MONDAY } from '../drift/series.js';
import { csv, dateOf, ordersOf, without } from '../drift/shop.js';
import { scratch } from '../support/cli.js';
import { openPipeline } from '../support/pipeline.js';

const DATED = 'out/{day:YYYY-MM-DD}.csv';
const FIXED = 'out/orders.csv';
const WROTE_NOTHING = { status: 'failed', error: { message: expect.stringContaining('wrote no file that matches') } };
const QUIET = { status: 'succeeded', drift: [] };
const BLOCKED = { status: 'failed', error: { message: expect.stringContaining('Drift blocked this run') } };
const noWest = (day, rows?) => without('west')(ordersOf(day, rows));

/** A job that writes a day's orders each night. */
async function openScript(pattern, options = {}, existing = {}) {
  const pipeline = await openPipeline(existing);
  const sleep = () => Promise.reject(new Error('It waited for a file to settle.'));
  const perform = (run, day = 0, request = {}) =>
    pipeline.run(
      { name: 'script', produces: { orders: files(pattern) }, run, ...options },
      { slot: MONDAY + (day + 1) * DAY, trigger: 'schedule', sleep, ...request },
    );
  const save = (day, rows = ordersOf(day)) =>
    pipeline.write({ [pattern.replace(/\{.*\}|\*/, dateOf(day))]: csv(rows) });
  const night = (day, rows?, request?) => perform(() => save(day, rows), day, request);
  const byHand = (day, rows?) => night(day, rows, { trigger: 'manual', slot: MONDAY + (day + 1.3) * DAY });
  const learn = async () => {
    const days = [0, 1, 2, 3, 4, 5, 6, 7];
    if (pattern === DATED) await perform(() => days.map((day) => save(day)), 7);
    else for (const day of days) await night(day);
  };
  const decide = ({ runId }, decision) => decideRunDrift(pipeline.store, runId, decision);
  return { ...pipeline, perform, save, night, byHand, learn, decide };
}

describe('what counts as written', () => {
  it('is only the new among old files, and a command is judged like a function', async () => {
    const { run } = await openPipeline({ 'out/old.csv': 'not,what\nit,writes,today\n' });
    const produces = { ids: files('out/*.csv', { schema: schema({ id: t.int64() }) }) };
    const writing = (text) => run({ name: 'job', produces, command: ['sh', '-c', `printf '${text}' > out/new.csv`] });
    expect(await writing('id\\n1\\n2\\n')).toMatchObject({
      status: 'succeeded',
      stats: { 'ids.records_read': 2 },
      details: { lineage: [{ input: 'ids', files: ['out/new.csv'] }] },
    });
    expect(await writing('id\\nx\\n')).toMatchObject({ status: 'failed', details: { rejects: [{ rows: 1 }] } });
    expect((await writing('')).status).toBe('failed');
  });

  it('is no file that was left in place, renamed or given new rights', async () => {
    const { perform, night, root } = await openScript('out/*.csv', {}, { 'out/old.csv': 'id\n1\n' });
    const old = join(root, 'out/old.csv');
    expect(await perform(() => {})).toMatchObject(WROTE_NOTHING);
    await night(0);
    expect(await perform(() => {}, 1, { trigger: 'manual' })).toMatchObject(WROTE_NOTHING);
    expect(await perform(() => chmodSync(old, 0o600))).toMatchObject(WROTE_NOTHING);
    expect(await perform(() => renameSync(old, join(root, 'out/new.csv')))).toMatchObject(WROTE_NOTHING);
  });

  it('is a header with no rows, but no file without a byte', async () => {
    const { perform, write } = await openScript('out/*');
    expect((await perform(() => write({ 'out/a.jsonl': '' }))).error.message).toContain('there are no rows');
    expect(await perform(() => write({ 'out/b.csv': 'id\n' }))).toMatchObject(QUIET);
  });

  it('is a file that is written again unchanged, though nothing has arrived', async () => {
    const { night, store, clock } = await openScript(FIXED);
    await night(0);
    const { arrivals } = await latestStatistics(store.db, 'script');
    await clock.advance(DAY);
    expect(await night(1, ordersOf(0))).toMatchObject({ ...QUIET, stats: { 'orders.records_read': 100 } });
    expect((await latestStatistics(store.db, 'script')).arrivals).toEqual(arrivals);
    await night(2);
    expect((await latestStatistics(store.db, 'script')).arrivals).not.toEqual(arrivals);
  });

  it("is, in a retry, also what the slot's earlier attempts wrote", async () => {
    const { perform, save, root } = await openScript('out/*.csv', {}, { 'out/old.csv': 'id\n1\n' });
    const crashing = (day) => () => {
      writeFileSync(join(root, `out/${day}.csv`), csv(ordersOf(day)));
      throw new Error('crash');
    };
    await perform(crashing(0));
    expect((await perform(() => save(1), 0, { attempt: 2 })).stats['orders.records_read']).toBe(200);
    await perform(crashing(2), 2);
    expect(await perform(() => {}, 3)).toMatchObject(WROTE_NOTHING);
  });
});

describe.each([DATED, FIXED])('drift in %s', (pattern) => {
  it("is quiet for a run that is repeated or backfilled, and not for yesterday's rows", async () => {
    const { learn, night, byHand } = await openScript(pattern);
    await learn();
    expect(await byHand(7)).toMatchObject(QUIET);
    expect(await night(3, undefined, { trigger: 'backfill' })).toMatchObject(QUIET);
    expect(await night(8)).toMatchObject(QUIET);
    expect((await night(9, ordersOf(8))).drift).toEqual([expect.stringContaining('the rows are the same as')]);
    expect((await byHand(9, ordersOf(8))).drift).toHaveLength(1);
  });

  it('lets a one-off through though its rows differ a little, and nothing worse', async () => {
    const { learn, night, byHand, decide, store, project } = await openScript(pattern, { drift: { block: true } });
    await learn();
    const next = resolveJob({ name: 'next', after: 'script', command: ['true'] }, 'next.ts', project);
    await store.transaction((tx) => registerJob(tx, next.manifest, store.now()));
    const started = () =>
      store.db.selectFrom('runs').select('id').where('job', '=', 'next').where('status', '=', 'queued').execute();

    const blocked = await night(8, noWest(8));
    expect(blocked).toMatchObject(BLOCKED);
    expect(await started()).toEqual([]);
    await decide(blocked, 'one-off');
    expect(await byHand(8, noWest(8, 101))).toMatchObject(QUIET);
    expect(await started()).toHaveLength(1);

    await decide(await night(9, noWest(9)), 'one-off');
    expect(await byHand(9, [])).toMatchObject(BLOCKED);
  });

  it('lets an accepted file through by hand, where the program finds it there and does nothing', async () => {
    const { learn, night, perform, decide } = await openScript(pattern, { drift: { block: true } });
    await learn();
    await decide(await night(8, noWest(8)), 'accepted');
    expect(await perform(() => {}, 9)).toMatchObject(WROTE_NOTHING);
    expect(await perform(() => {}, 8.3, { trigger: 'manual' })).toMatchObject(QUIET);
    expect(await night(9, noWest(9))).toMatchObject(QUIET);
  });
});

it('blocks while a spoiled file lies beside the new ones, until it is set aside', async () => {
  const { learn, night, byHand, decide } = await openScript(DATED, { drift: { block: true } });
  await learn();
  await night(8, noWest(8));
  const behind = await night(9);
  expect(behind).toMatchObject(BLOCKED);
  await decide(behind, 'set-aside');
  expect(await byHand(9)).toMatchObject({ ...QUIET, stats: { 'orders.records_read': 100 } });
  expect((await byHand(8, noWest(8))).error.message).toContain('with the content that was set aside');
  expect(await byHand(8)).toMatchObject(QUIET);
});

describe('a query', () => {
  async function openQuery(options = {}, job = {}) {
    const { run } = await openPipeline();
    const table = [];
    const read = function* () {
      yield table;
    };
    const produces = { table: source(read, { schema: schema({ id: t.int64() }), ...options }) };
    return (...ids) => run({ name: 'job', produces, run: () => table.push(...ids.map((id) => ({ id }))), ...job });
  }

  it('is run after the program, and may be empty only by a bound', async () => {
    const insert = await openQuery();
    expect((await insert()).error.message).toContain('there are no rows');
    expect((await insert(1, 2)).stats['table.records_read']).toBe(2);
    const bounded = await openQuery({}, { drift: { bounds: { 'table.records_read': { min: 0 } } } });
    expect(await bounded()).toMatchObject(QUIET);
  });

  it('must have new rows if it has a cursor', async () => {
    const insert = await openQuery({ cursor: 'id' });
    await insert(1, 2);
    expect((await insert()).error.message).toContain('added no row');
    expect(await insert(3)).toMatchObject({ ...QUIET, stats: { 'table.records_read': 1 } });
  });
});

describe('in a test', () => {
  const job = { name: 'job', command: ['sh', '-c', 'printf "id\\n1\\n" > ids.csv'], produces: { ids: files('*.csv') } };

  it('runs the program, and reads what it wrote', async () => {
    expect((await runJob(job, { project: scratch({}) })).stats['ids.records_read']).toBe(1);
  });

  it("takes rows or files in place of the program's work", async () => {
    const project = scratch({});
    await withSandbox(
      async (sandbox) => {
        const read = async (ids) => (await sandbox.run(job, { inputs: { ids } })).stats['ids.records_read'];
        expect(await read({ content: 'id\n1\n2\n', as: 'a.csv' })).toBe(2);
        expect(await read({ content: 'id\n3\n', as: 'b.csv' })).toBe(1);
        expect(await sandbox.run(job, { mayFail: true })).toMatchObject({ error: WROTE_NOTHING.error.message });
        expect(await read([{ id: 1 }, { id: 2 }, { id: 3 }])).toBe(3);
      },
      { project },
    );
    expect(existsSync(join(project, 'ids.csv'))).toBe(false);
  });
});
