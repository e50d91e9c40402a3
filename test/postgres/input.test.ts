import { dataset, param, postgres, schema, secret, source, t } from 'tidemark';
import { runJob } from 'tidemark/testing';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { readPostgres } from '../../src/formats/postgres/read-postgres.js';
import { getEngine } from '../../src/frame/engine.js';
import { Snapshot } from '../../src/postgres/snapshot.js';
import { keepRows } from '../../src/scheduler/operations/keep-rows.js';
import { rollBack } from '../../src/state/datasets/roll-back.js';
import { openPipeline } from '../support/pipeline.js';
import { holdOpen, PASSWORD, POSTGRES_PROGRAMS, proxyTo, query, usePostgres } from '../support/postgres.js';
import { describeWith } from '../support/system.js';

const INCREMENTAL = { incremental: { version: 1 } };

function copyJob(input, rest = {}) {
  const transform = ({ rows }) => ({ all: rows });
  return { name: 'copy', inputs: { rows: input }, outputs: { all: dataset('all') }, transform, drift: false, ...rest };
}

/** Each column as its type, and then its values as the engine spells them. */
async function read(url, sql, { signal = new AbortController().signal, ...request } = {}) {
  const snapshot = new Snapshot(url, signal);
  const loaded = await snapshot.read((session) => readPostgres(session, sql, request)).finally(() => snapshot.close());
  const texts = await (await getEngine()).columns(`SELECT CAST(COLUMNS(*) AS VARCHAR) FROM (${loaded.sql})`);
  return Object.fromEntries(loaded.columns.map(({ name, type }, at) => [name, [type, ...(texts[at] ?? [])]]));
}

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

  describe('types', () => {
    const same = (...texts) => texts.map((text) => [text, text]);
    const ID = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
    const CASES = [
      ['boolean', 'boolean', same('true', 'false')],
      ['smallint', 'int16', same('-32768', '32767')],
      ['integer', 'int32', same('-2147483648', '2147483647')],
      ['bigint', 'int64', same('-9223372036854775808', '9223372036854775807', '9007199254740993')],
      ['oid', 'int64', same('4294967295')],
      ['real', 'float32', same('0.1', '3.4028235e+38')],
      ['float8', 'float64', same('0.30000000000000004', '5e-324', 'nan', 'inf', '-inf')],
      ['numeric(4,1)', 'decimal(4,1)', same('0.0', '-999.9', '0.5')],
      ['numeric(18,7)', 'decimal(18,7)', same('99999999999.9999999', '-429.4967296', '0.0000001', '10000.0000000')],
      ['numeric(3,-2)', 'decimal(5,0)', same('-12300')],
      ['numeric(38,10)', 'decimal(38,10)', same('-9999999999999999999999999999.9999999999')],
      ['numeric(60,1)', 'decimal(19,1)', same('1.5')],
      ['numeric', 'decimal(21,3)', [['1.5', '1.500'], ...same('-9007199254740993.001')]],
      ['numeric', 'decimal(38,8)', same('123456789012345678901234567890.12345678')],
      ['numeric', 'string', same('1.50', `0.${'3'.repeat(40)}`)],
      ['numeric', 'string', same('1.50', '-Infinity')],
      ['numeric(6,2)', 'string', same('1.50', 'NaN')],
      ['money', 'decimal(20,2)', same('-1234.50')],
      ['date', 'date', [['0044-03-15 BC', '0044-03-15 (BC)'], ...same('2026-02-01', 'infinity', '-infinity')]],
      ['time', 'time', same('23:59:59.999999')],
      ['timestamp', 'timestamp', same('1969-12-31 23:59:59.999999', '9999-12-31 00:00:00', 'infinity', '-infinity')],
      ['timestamptz', 'timestamp', [['2026-02-01 10:00:00.000001+05:30', '2026-02-01 04:30:00.000001']]],
      ['timestamp', 'string', same('294276-01-01 00:00:00')],
      ['interval', 'string', same('-1 mons +2 days 00:00:00.000001')],
      ['text', 'string', same('', 'NULL', '\\N', ' a,"b"\r\n\t\\. ', 'größer 😀 than twelve bytes', '007')],
      ['char(3)', 'string', same('a  ')],
      ['inet', 'string', same('10.0.0.1')],
      ['bytea', 'binary', [['\\x00ff41', '\\x00\\xFFA'], ...same('')]],
      ['uuid', 'uuid', same(ID, `0${ID.slice(1)}`)],
      ['json', 'json', same('{"b": 12345678901234567890.10,  "a": null}', 'null', '""')],
      ['jsonb', 'json', same('{"a": [1.10]}')],
      ['mood', 'string', same('so so')],
      ['price', 'decimal(6,2)', same('12.30')],
      ['pair', 'string', same('(,)', '(1,x)')],
      [
        'bigint[]',
        'list<int64>',
        [
          ['{9007199254740993,NULL}', '[9007199254740993, NULL]'],
          ['{}', '[]'],
          ['[0:0]={7}', '[7]'],
        ],
      ],
      ['text[]', 'list<string>', [['{"",NULL,"NULL","a,b"}', "['', NULL, 'NULL', 'a,b']"]]],
      [
        'integer[]',
        'list<list<int32>>',
        [
          ['{{1,2,3},{4,5,NULL}}', '[[1, 2, 3], [4, 5, NULL]]'],
          ['{}', '[]'],
        ],
      ],
      [
        'integer[]',
        'string',
        [
          ['{1}', '[1]'],
          ['{{1}}', '[[1]]'],
        ],
      ],
      ['numeric[]', 'list<decimal(20,2)>', [['{1.25,3}', '[1.25, 3.00]']]],
      ['price[]', 'list<decimal(6,2)>', [['{1.25,NULL}', '[1.25, NULL]']]],
      ['price[]', 'list<string>', [['{1.25,NaN}', '[1.25, NaN]']]],
      ['moods', 'list<string>', [['{glad}', '[glad]']]],
      ['uuid[]', 'list<uuid>', [[`{${ID}}`, `[${ID}]`]]],
      ['inet[]', 'list<string>', [['{10.0.0.1}', '[10.0.0.1]']]],
    ];
    const MOST = 7;
    const padded = (values) => Array.from({ length: MOST }, (_, at) => values[at] ?? null);

    it("are exact whatever the session's settings, and reach a dataset", async () => {
      const rows = padded([]).map((_, row) =>
        CASES.map(([, , values]) => (values[row] ? `$$${values[row][0]}$$` : 'null')),
      );
      await sql(`create type mood as enum ('so so', 'glad'); create type pair as (n int, t text);
        create domain amount as numeric(6,2); create domain price as amount; create domain moods as mood[];
        create table typed (${CASES.map(([type], at) => `v${at} ${type}`)});
        insert into typed values ${rows.map((row) => `(${row})`)}`);
      const settings =
        'timezone=Asia/Tokyo datestyle=German extra_float_digits=-5 client_encoding=LATIN1 bytea_output=escape intervalstyle=iso_8601';
      const odd = `${url}?options=${encodeURIComponent(settings.replace(/\S+/g, '-c $&'))}`;
      const expected = CASES.map(([, type, values]) => [type, ...padded(values.map(([, text]) => text))]);
      expect(Object.values(await read(odd, 'table typed'))).toEqual(expected);

      const { run, filesOf, project } = await openPipeline();
      const ran = await run(copyJob(postgres(odd, 'table typed'), { drift: {} }));
      expect(ran.error ?? ran.status).toBe('succeeded');
      expect(ran.details.notes.join()).toContain(
        'column "v16" holds NaN, infinity or over 38 digits, so it is read as text',
      );
      const [{ path }] = await filesOf('all');
      const stored = `SELECT CAST(COLUMNS(*) AS VARCHAR) FROM '${project.datasetsRoot}/${path}'`;
      expect(await (await getEngine()).columns(stored)).toEqual(expected.map((column) => column.slice(1)));
    });

    it("agree with the server's own text for random numbers and times, over many batches", async () => {
      const scales = [0, 1, 2, 3, 4, 5, 9, 17];
      const digits = "('x' || left(md5(n::text), 15))::bit(60)::bigint % (10 ^ (1 + n % 18))::bigint * (n % 3 - 1)";
      const values = [
        ...scales.map((scale) => `(digits * 1e-${scale})::numeric(18,${scale})`),
        "(timestamp '2000-01-01' + digits / 100 * interval '1 us')",
      ];
      const columns = values.flatMap((value) => [value, `${value}::text`]);
      const read5000 = await read(
        url,
        `select ${columns} from generate_series(1, 5000) n, lateral (select ${digits}) as random (digits)`,
      );
      const texts = Object.values(read5000).map((column) => column.slice(1).join());
      expect(texts).toHaveLength(columns.length);
      for (let at = 0; at < texts.length; at += 2) expect(texts[at]).toBe(texts[at + 1]);
    });

    it('keep nulls, long values and arrays in their rows through a large result', async () => {
      const some = (value, every) => `case when n % ${every} > 0 then ${value} end`;
      const values = [
        some('n % 3 = 0', 7),
        some('md5(n::text)::uuid', 5),
        some("repeat('é', case when n = 7001 then 1500000 else n % 900 end)", 11),
        some(`(array[${some('n', 2)}, 1, 2])[1:n % 4]`, 13),
        some(`array[[[n::text], [${some("'x'", 3)}]]]`, 17),
      ];
      const columns = values.flatMap((value) => [value, `translate((${value})::text, '{}', '[]')`]);
      const found = await read(url, `select ${columns} from generate_series(1, 9000) n`);
      const texts = Object.values(found).map((column) => JSON.stringify(column.slice(1)).replaceAll(', ', ','));
      expect(values.map((_, at) => texts[2 * at] === texts[2 * at + 1])).toEqual(values.map(() => true));
      expect(await read(url, 'select 1 as n, 2::numeric as m, array[3] as a where false')).toEqual({
        n: ['int32'],
        m: ['decimal(18,0)'],
        a: ['list<int32>'],
      });
    });

    it("are read from a database of another encoding, where a cursor of text keeps the engine's order", async () => {
      await sql("create database western encoding 'WIN1252' locale 'C' template template0");
      const words = "select w from (values ('a'), ('é'), ('€'), ('')) as words (w)";
      const found = await read(url.replace(/\w+$/, 'western'), words, { cursor: 'w', from: 'é' });
      expect(found.w).toEqual(['string', 'é', '€', '']);
    });

    it('take the depth of empty arrays from a schema', async () => {
      const pipeline = await openPipeline();
      const options = { schema: schema({ grid: t.list(t.list(t.int32())) }) };
      const run = await pipeline.run(copyJob(postgres(url, "select '{}'::int[][] as grid", options)));
      expect([run.error, run.stats['all.records_written']]).toEqual([null, 1]);
    });

    it('give way to a schema, which rejects the rows that do not fit', async () => {
      const { run, lines } = await openPipeline();
      const declared = schema({
        orderId: t.int32(),
        amount: t.decimal(8, 2).nullable(),
        ratio: t.float64(),
        written: t.string(),
        tags: t.list(t.int64()).nullable(),
      });
      const text = `select n as order_id, a::numeric(9,3) as amount, r::numeric as ratio, n * 1.0 ^ 0 as extra,
        r::numeric as written, case n when 1 then '[1,  2]' else 'null' end::jsonb as tags
        from (values (1, '1.5', '0.25'), (2, 'NaN', '1'), (3, '1.005', '1'), (4, null, '2.500')) as v (n, a, r)`;
      const refused = await run(copyJob(postgres(url, text, { schema: declared })));
      expect(refused.error.message).toMatch(/2 of 4 rows were rejected.*:2: amount: "NaN" does not fit decimal/);
      const ran = await run(copyJob(postgres(url, text, { schema: declared, maxRejected: 0.5 })));
      expect(ran.details.notes.join()).toContain('the schema has no column "extra"');
      expect(await lines('all')).toEqual(['1,1.50,0.25,0.25,1,2', '4,null,2.5,2.500,null']);
    });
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
