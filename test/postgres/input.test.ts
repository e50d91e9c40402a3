import { param, postgres, schema, secret, source, t } from 'tidemark';
import { runJob } from 'tidemark/testing';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { keepRows } from '../../src/scheduler/operations/keep-rows.js';
import { rollBack } from '../../src/state/datasets/roll-back.js';
import { openPipeline } from '../support/pipeline.js';
import { holdOpen, PASSWORD, POSTGRES_PROGRAMS, proxyTo, query, usePostgres } from '../support/postgres.js';
import { describeWith } from '../support/system.js';
import { copyJob, INCREMENTAL, read } from './inputs.js';

describeWith(POSTGRES_PROGRAMS, 'PostgreSQL as input', () => {
  const server = usePostgres();
  let url = '';
  const sql = (text) => query(url, text);
  const sessions = async (where = 'true') =>
    (await sql(`select from pg_stat_activity where application_name = 'tidemark' and ${where}`)).rowCount;

  beforeEach(async () => {
    url = await server.createDatabase();
    await sql('drop schema public cascade; create schema public');
  });

  it('takes parameters and the slot as values, and never as SQL', async () => {
    const { run, lines } = await openPipeline();
    const odd = `'); select 1 -- \\' $$ */ :n é\n"`;
    const params = {
      s: param.string(odd),
      n: param.number(-2),
      rate: param.number(1.5),
      yes: param.boolean(true),
      day: param.date('2026-01-31'),
      list: param.list([odd, 'NULL', '']),
      ids: param.list(['7']),
      id: param.string('9007199254740993'),
    };
    const text = `select :s, 1-:n, 3 * :rate, not :yes, :day + 1, (:list::text[])[1] = :s, array_position(:list, 'NULL'),
      7 = any(:ids), :id = 9007199254740993, (:slot - interval '1 day')::date, ':s' /* :none */; -- the end`;
    const ran = await run(copyJob(postgres(`${url}?options=-c standard_conforming_strings%3Doff`, text), { params }), {
      slot: Date.parse('2026-03-01T23:30Z'),
    });
    expect(ran.error ?? (await lines('all'))).toEqual([`${odd},3,4.5,false,2026-02-01,true,2,true,true,2026-02-28,:s`]);
    const errorOf = async (bad) => (await run(copyJob(postgres(url, bad), { params }))).error?.message;
    expect(await errorOf('select :typo')).toContain('the query has :typo, but the job has no such parameter');
    expect(await errorOf("select 'a' in (:list)")).toContain('Write = any(:list)');
  });

  it('refuses a query that writes', async () => {
    await sql(`create table kept as select 1 as n; create sequence numbers;
      create function wipe() returns int language sql as 'delete from kept returning n'`);
    for (const text of [
      'with gone as (delete from kept returning n) select * from gone',
      'with one as (select 1) update kept set n = 2 returning n',
      'select n into other from kept',
      'select wipe()',
      "select nextval('numbers')",
    ])
      await expect(read(url, text)).rejects.toThrow(/can only read|allows only reading/);
    expect((await sql('table kept')).rows).toEqual([{ n: 1 }]);
  });

  describe('a snapshot', () => {
    const twoTables = (between) => ({
      ...copyJob(),
      inputs: {
        first: postgres(url, 'table a'),
        between: source(async function* () {
          await between();
          yield [{ n: 0 }];
        }),
        rows: postgres(url, 'table b'),
      },
    });
    beforeEach(() => sql('create table a as select 1 as n; create table b as select 1 as n'));

    it("is shared by a job's inputs, and ends with the last of them or with the run", async () => {
      const { run, lines } = await openPipeline();
      const transform = async ({ rows }) => {
        await expect.poll(sessions).toBe(0);
        return { all: rows };
      };
      expect((await run({ ...twoTables(() => sql('insert into b values (2)')), transform })).status).toBe('succeeded');
      expect(await lines('all')).toEqual(['1']);
      expect((await run(twoTables(() => Promise.reject(new Error('no'))))).status).toBe('failed');
      await expect.poll(sessions).toBe(0);
    });

    it.each([
      'truncate b; insert into b values (2)',
      'create table c as select 2 as n; drop table b; alter table c rename to b',
    ])('never takes a table for empty after: %s', async (reload) => {
      const loader = await holdOpen(url, reload);
      const waiting = read(url, 'table b');
      await expect.poll(() => sessions("wait_event_type = 'Lock'")).toBe(1);
      await loader.query('commit');
      expect((await waiting).n).toEqual(['int32', '2']);

      const { error } = await (await openPipeline()).run(twoTables(() => sql(reload)));
      expect(error.message).toContain('input "rows": another session truncated or replaced public.b');
    });
  });

  describe('a cursor', () => {
    const orders = (address = url, options = {}, text = 'table orders') =>
      copyJob(postgres(address, text, { cursor: 'at', lookback: '10m', ...options }), INCREMENTAL);
    const add = (id, time) => `insert into orders values (${id}, '2026-01-01 ${time}Z')`;
    const idsOf = async ({ lines }) => (await lines('all')).map((line) => Number.parseInt(line, 10));
    beforeEach(() => sql(`create table orders (id int, at timestamptz); ${add(1, '10:00:00.000001')}`));

    it('reads ties and late commits once, is idle with nothing new, and goes back with a rollback', async () => {
      const pipeline = await openPipeline();
      const { run, store } = pipeline;
      const count = async () => (await run(orders())).stats['rows.records_read'] ?? 'idle';
      const late = await holdOpen(url, add(2, '09:55'));
      expect([await count(), await count()]).toEqual([1, 'idle']);
      await late.query('commit');
      await sql(`${add(3, '10:00:00.000001')}; insert into orders values (4, null), (5, 'infinity'), (6, '-infinity')`);
      expect([await count(), await count()]).toEqual([5, 'idle']);
      await sql(add(7, '11:00'));
      expect([await count(), await count()]).toEqual([1, 'idle']);
      await store.transaction((tx) => rollBack(tx, 'all', 1, store.now()));
      expect(await count()).toBe(6);
      expect(await idsOf(pipeline)).toEqual([1, 2, 3, 4, 5, 6, 7]);
    });

    it.each([
      ['timestamp', ['2026-01-01 10:00:00.000001', '2026-01-01 10:00:00.000002', '2026-01-01 10:00:00.000003']],
      ['bigint', ['9007199254740992', '9007199254740993', '9007199254740994']],
      ['numeric', ['9', '10', '10.25']],
      ['date', ['2026-01-01', '2026-01-02', '2026-01-03']],
      ['text collate "und-x-icu"', ['A', 'B', 'a']],
      ['uuid', ['0', '7', 'f'].map((digit) => digit.repeat(32))],
    ])('of type %s asks the server for no row below it', async (type, [low, middle, high]) => {
      const { run } = await openPipeline();
      await sql(`create table log ("Mark" ${type}); insert into log values ('${low}'), ('${middle}')`);
      const job = orders(url, { cursor: 'Mark', lookback: undefined }, 'table log');
      await run(job);
      await sql(`insert into log values ('${high}')`);
      const ran = await run(job);
      expect(ran.error ?? ran.log).toEqual(
        expect.arrayContaining(['Dropped 1 row of "rows" as consumed.', 'Read 1 row of "rows".']),
      );
    });

    it('stays where it is through every failure, each of which names its cause', async () => {
      const pipeline = await openPipeline();
      const errorOf = async (job = orders()) => (await pipeline.run(job)).error?.message;
      const proxy = await proxyTo(url);
      const text = 'select id, at from orders, pg_advisory_xact_lock_shared(id)';
      const job = (address = proxy.url) => orders(address, {}, text);
      await pipeline.run(job());
      await sql(`insert into orders select n, '2026-01-01 11:00Z' from generate_series(2, 3000) n;
        create role visitor login password '${PASSWORD}'; grant usage on schema public to visitor`);

      const stall = await holdOpen(url, 'select pg_advisory_xact_lock(2900)');
      const cut = errorOf(job());
      await expect.poll(() => sessions("wait_event = 'advisory'")).toBe(1);
      proxy.cut();
      expect(await cut).toContain('cut the connection');
      await stall.query('lock table orders');
      expect(await errorOf(job(`${proxy.url}?lock_timeout=50`))).toContain('has a table locked');
      await stall.query('alter table orders rename to away; commit');
      expect(await errorOf(job())).toContain('relation "orders" does not exist');
      await sql('alter table away rename to orders');
      expect(await errorOf(job(proxy.url.replace('runner', 'visitor')))).toContain(
        'permission denied for table orders',
      );
      expect(await errorOf(job(proxy.url.replace(PASSWORD, 'wrong')))).toContain('refused the password');
      expect(await errorOf({ ...job(), transform: () => Promise.reject(new Error('a bug')) })).toBe('a bug');

      await sql('grant select on orders to visitor');
      expect((await pipeline.run(job(proxy.url.replace('runner', 'visitor')))).stats['rows.records_read']).toBe(2999);
      expect(new Set(await idsOf(pipeline)).size).toBe(3000);
    });

    it('starts again when its secret names another database, unless the rows are kept', async () => {
      const pipeline = await openPipeline();
      const runAt = (address) => {
        vi.stubEnv('SHOP_URL', address);
        return pipeline.run(orders(secret('SHOP_URL')));
      };
      onTestFinished(() => vi.unstubAllEnvs());
      await runAt(url);
      expect((await runAt(`${url}?lock_timeout=5s`)).status).toBe('idle');

      const other = await server.createDatabase();
      await query(other, 'drop table if exists orders cascade; create table orders (id int, at timestamptz)');
      expect((await runAt(other)).error.message).toMatch(/names another host or database.*keep-rows/s);
      await query(other, `${add(7, '08:00')}; ${add(8, '11:00')}`);
      await runAt(other);
      expect(await idsOf(pipeline)).toEqual([7, 8]);

      await keepRows(pipeline.store, 'copy');
      expect((await runAt((await proxyTo(other)).url)).status).toBe('idle');
    });

    it('starts again after an edit of the query, and must name a column', async () => {
      const pipeline = await openPipeline();
      await pipeline.run(orders());
      expect((await pipeline.run(orders(url, {}, '  table orders; -- all'))).status).toBe('idle');
      await pipeline.run(orders(url, {}, 'select id + 10 as id, at from orders'));
      expect(await idsOf(pipeline)).toEqual([11]);
      expect((await pipeline.run(orders(url, { cursor: 'when' }))).error?.message).toMatch(/"when".*id, at/);
    });
  });

  it('publishes no part of a result that fails after its first rows', async () => {
    const failing = read(url, 'select 1 / (50000 - n) from generate_series(1, 60000) n');
    await expect(failing).rejects.toThrow('division by zero');
    await expect(read(url, 'select 1,\n2,\nnothing')).rejects.toThrow('See line 3 of the query');
  });

  it('ends its query on the server when the run is cancelled', async () => {
    const stop = new AbortController();
    const reading = read(url, 'select pg_sleep(600)', { signal: stop.signal }).catch((error) => error);
    await expect.poll(() => sessions("wait_event = 'PgSleep'")).toBe(1);
    stop.abort('enough');
    expect(await reading).toBe('enough');
    await expect.poll(sessions).toBe(0);
  });
});

it('needs neither a database nor its secret in a test', async () => {
  const input = postgres(secret('NOT_SET_URL'), 'table orders', { schema: schema({ id: t.int32() }), cursor: 'id' });
  const { outputs } = await runJob(copyJob(input, INCREMENTAL), { inputs: { rows: [{ id: 1 }] } });
  expect(await outputs.all.collect()).toEqual([{ id: 1 }]);
});
