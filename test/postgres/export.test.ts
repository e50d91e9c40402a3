import { sql as stateSql } from 'kysely';
import { secret, sql } from 'tidemark';
import { runJob } from 'tidemark/testing';
import { expect, it, onTestFinished, vi } from 'vitest';
import { stageCompaction } from '../../src/datasets/compact.js';
import { takeTurn } from '../../src/datasets/export/postgres/take-turn.js';
import { inTransaction } from '../../src/postgres/transaction.js';
import { createCatalog } from '../../src/state/datasets/catalog.js';
import { expireVersions } from '../../src/state/datasets/expire-versions.js';
import { forgetExports, hasPendingExports } from '../../src/state/datasets/exports.js';
import { recordCompaction } from '../../src/state/datasets/record-compaction.js';
import { rollBack } from '../../src/state/datasets/roll-back.js';
import { requireVersion } from '../../src/state/datasets/versions.js';
import { copyJob, csv } from '../run/jobs.js';
import { openPipeline } from '../support/pipeline.js';
import { holdOpen, PASSWORD, POSTGRES_PROGRAMS, proxyTo, query, usePostgres } from '../support/postgres.js';
import { describeWith } from '../support/system.js';

const UPSERT = { mode: 'upsert', key: ['key'] };
const BY_KEY = { mode: 'overwrite-partitions', partitionBy: ['key'] };

describeWith(POSTGRES_PROGRAMS, 'an export to PostgreSQL', () => {
  const postgres = usePostgres();

  /** A project whose dataset "copy" goes to the table t, after the statements of `setUp`. */
  async function open(output = {}, setUp = '') {
    const url = await postgres.createDatabase();
    await query(url, `drop schema public cascade; create schema public; ${setUp}`);
    const p = await openPipeline();
    const ask = async (text) =>
      (await query(url, { text, rowMode: 'array' })).rows.map((row) => row.map(String).join());
    const job = ({ to = url, table = 't', ...options } = {}) =>
      copyJob({ drift: false, output: { ...output, export: { postgres: to, table } }, ...options });
    let delivered = 0;
    const deliver = (rows, options?, request?) => {
      p.write({ [`in/${++delivered}.csv`]: csv(...rows) });
      return p.run(job(options), request);
    };
    /** Replaces the dataset with the columns of a SELECT, and gives the log. */
    const select = async (list, request?) => {
      const text = [`SELECT ${list}`];
      const transform = () => ({ out: sql(Object.assign(text, { raw: text })) });
      const run = await p.run(job({ incremental: undefined, inputs: {}, transform }), request);
      expect(run.error?.message).toBeUndefined();
      return run.log.join('\n');
    };
    const rows = async () => (await ask('select key, value from t')).sort();
    /** Checks that the table equals the dataset, and gives the number of rows that the run sent. */
    const sent = async (running) => {
      const log = (await running).log.join('\n');
      expect(await rows(), log).toEqual((await p.lines('copy')).sort());
      expect(await hasPendingExports(p.store.db, 'copy')).toBe(false);
      return Number(/(\d+) rows? sent/.exec(log)?.[1] ?? 0);
    };
    const change = (work) => p.store.transaction((tx) => work(tx, p.store.now()));
    return { ...p, url, ask, job, deliver, select, rows, sent, change, again: (options?) => p.run(job(options)) };
  }

  it.each([
    ['append', {}, [4, 3, 4]],
    ['upsert', UPSERT, [4, 2, 1]],
    ['overwrite-partitions', BY_KEY, [4, 3, 2]],
    ['replace', { mode: 'replace' }, [4, 3, 4]],
  ])('follows %s and its rollback, null keys included, sending what changed', async (_, output, counts) => {
    const p = await open(output);
    const first = await p.sent(p.deliver(['a,1', 'b,1', 'c,1', ',1']));
    const second = await p.sent(p.deliver(['b,1', ',2', 'd,2']));
    await p.change((tx, now) => rollBack(tx, 'copy', 1, now));
    expect([first, second, await p.sent(p.run(p.job(), { trigger: 'export' }))]).toEqual(counts);
    await p.sent(p.run(p.job(), { full: true }));
    expect(await p.sent(p.again())).toBe(0);
  });

  it('sends nothing for a compaction or a vacuum, and all if its version has expired or it is asked to', async () => {
    const p = await open();
    const compact = async () => {
      const version = await requireVersion(p.store.db, 'copy');
      const catalog = createCatalog(p.store, 'copy', null);
      const staged = await stageCompaction(version, { root: p.project.datasetsRoot, catalog });
      await p.change((tx, now) => recordCompaction(tx, version, staged, now));
    };
    const whileAway = async (rows) => {
      const lock = await holdOpen(p.url, 'lock table t');
      const { log } = await p.deliver(rows, { to: `${p.url}?lock_timeout=20` });
      expect(log.join()).toContain('has a table locked');
      await lock.query('rollback');
    };
    await p.deliver(['a,1']);
    await p.deliver(['b,1']);
    await compact();
    await p.ask('vacuum (full, freeze) t');
    expect(await p.sent(p.deliver(['c,1']))).toBe(1);
    await whileAway(['d,1']);
    await compact();
    expect(await p.sent(p.again())).toBe(1);
    await whileAway(['e,1']);
    await p.change((tx, now) => expireVersions(tx, () => 0, now));
    expect(await p.sent(p.again())).toBe(5);
    await p.change((tx) => forgetExports(tx, 'copy'));
    expect(await p.sent(p.again())).toBe(5);
  });

  it('mends a table that something else has changed, and one that another state filled', async () => {
    const p = await open();
    await p.deliver(['a,1']);
    for (const harm of ['drop table t', 'truncate t', 'update t set value = 9', 'alter table t drop value']) {
      await p.ask(harm);
      expect(await p.sent(p.again())).toBe(1);
    }
    await p.ask('delete from t');
    expect(await p.sent(p.deliver(['b,1']))).toBe(2);

    const reset = await openPipeline({ 'in/1.csv': csv('z,1') });
    await reset.run(p.job());
    expect(await p.rows()).toEqual(['z,1']);
  });

  it.each([
    ['before', 'insert into log values (1 / 0)', 1],
    ['after', '', 0],
  ])('that is killed just %s its commit leaves each row once', async (_, fault, resent) => {
    const p = await open({}, 'create table log (n int)');
    await p.deliver(['a,1']);
    await query(
      p.url,
      `create function f() returns trigger language plpgsql as 'begin ${fault || 'null'}; return null; end';
       create constraint trigger f after insert on t initially deferred for each row execute function f()`,
    );
    const lastWrite = "before update on exports when new.version = 2 begin select raise(fail, 'killed'); end";
    await stateSql.raw(`create trigger dead ${lastWrite}`).execute(p.store.db);
    await p.deliver(['b,1']);
    expect(await hasPendingExports(p.store.db, 'copy')).toBe(true);
    await stateSql.raw('drop trigger dead').execute(p.store.db);
    await p.ask('drop trigger f on t');
    expect(await p.sent(p.again())).toBe(resent);
  });

  it("ends a frozen earlier export's transaction, and waits for a later one's", async () => {
    const p = await open();
    await p.deliver(['a,1']);
    const freeze = async (version) => {
      let wake: (() => void) | undefined;
      const work = async (session) => {
        await takeTurn(session, { schema: 'public', name: 't' }, version, 1);
        await session.query("insert into t values ('stale', 0)");
        await new Promise((resolve) => (wake = resolve));
      };
      const ended = inTransaction(p.url, { signal: new AbortController().signal }, work).catch(
        ({ message }) => message,
      );
      await expect.poll(() => wake).toBeDefined();
      return () => wake() ?? ended;
    };
    const wake = await freeze(1);
    await p.deliver(['b,1']);
    expect(await wake()).toContain('cut the connection');
    expect(await p.rows()).toEqual(['a,1', 'b,1']);

    const wakeLater = await freeze(9);
    expect((await p.deliver(['c,1'], { to: `${p.url}?lock_timeout=20` })).log.join()).toContain('locked');
    expect(await wakeLater()).toBeUndefined();
  });

  it('shows an older snapshot the old rows, and keeps indexes, grants, views and comments', async () => {
    const p = await open({ mode: 'replace' });
    await p.select("'a' AS key, 1 AS value");
    const setUp =
      "create index i on t (key); grant select on t to public; create view v as table t; comment on table t is 'ours'";
    await query(p.url, setUp);
    const readers = [await holdOpen(p.url, 'select'), await holdOpen(p.url, 'table t')];
    await p.select("'b' AS key, 2 AS value");
    for (const reader of readers) {
      expect((await reader.query('table t')).rows).toEqual([{ key: 'a', value: 1 }]);
      await reader.query('commit');
    }
    await p.select(`'c' AS key, 3::BIGINT AS value, true AS "Is ""new"""`);
    expect(await p.ask('select key, value, "Is ""new""" from v natural join t')).toEqual(['c,3,true']);
    const facts =
      "select obj_description(oid), has_table_privilege('public', oid, 'select'), 'i'::regclass from pg_class";
    expect(await p.ask(`${facts} where relname = 't'`)).toEqual(['ours,true,i']);
  });

  it('gains a column without sending old rows, and widens one that it made', async () => {
    const p = await open({ mode: 'append' });
    await p.select('1 AS n');
    expect(await p.select("2 AS n, 'x' AS s")).toContain('1 row sent');
    const reader = await holdOpen(p.url, 'select');
    await p.select("2.5::DOUBLE AS n, 'y' AS s");
    expect(await p.ask('table t order by n')).toEqual(['1,null', '2,x', '2.5,y']);
    expect((await reader.query('table t')).rowCount).toBe(3);
  });

  it('sends only the new rows when a wide decimal gains places, also under a view', async () => {
    const p = await open({ mode: 'append' });
    await p.select('10::DECIMAL(18,0) AS n');
    await p.ask('create view v as table t');
    expect(await p.select('0.25::DECIMAL(20,2) AS n')).toContain('1 row sent');
    expect(await p.ask('table v order by n')).toEqual(['0.25', '10']);
  });

  it('writes every type exactly', async () => {
    const values = [
      ["''", 'text', ''],
      ['NULL::VARCHAR', 'text', 'null'],
      [String.raw`e'a,"\\N"\r\n\\.\n é😀'`, 'text', 'a,"\\N"\r\n\\.\n é😀'],
      ['9223372036854775807', 'bigint', '9223372036854775807'],
      ['18446744073709551615::UBIGINT', 'numeric', '18446744073709551615'],
      ['-0.05::DECIMAL(2,2)', 'numeric', '-0.05'],
      ['0.1::DOUBLE + 0.2::DOUBLE', 'double precision', '0.30000000000000004'],
      ["'-inf'::FLOAT", 'real', '-Infinity'],
      ["DATE '0044-03-15 (BC)'", 'date', '0044-03-15 BC'],
      ["TIMESTAMP '0044-03-15 (BC) 01:02:03'", 'timestamp with time zone', '0044-03-15 01:02:03+00 BC'],
      ["TIMESTAMP 'infinity'", 'timestamp with time zone', 'infinity'],
      ["TIMESTAMP_NS '2026-01-02 03:04:05.678901'", 'timestamp with time zone', '2026-01-02 03:04:05.678901+00'],
      ["TIME '03:04:05.5'", 'time without time zone', '03:04:05.5'],
      ["INTERVAL '14 months 3 days 1 second'", 'interval', '1 year 2 mons 3 days 00:00:01'],
      ["from_hex('005c22ff')", 'bytea', '\\x005c22ff'],
      ["'00000000-0000-0000-0000-00000000000a'::UUID", 'uuid', '00000000-0000-0000-0000-00000000000a'],
      [String.raw`['a"\', NULL, 'NULL', '']`, 'text[]', String.raw`{"a\"\\",NULL,"NULL",""}`],
      ['[]::INTEGER[]', 'integer[]', '{}'],
      ["[from_hex('00')]", 'bytea[]', String.raw`{"\\x00"}`],
      ['[[1], [2, 3]]', 'jsonb', '[[1], [2, 3]]'],
      ["{'a': 9007199254740993}", 'jsonb', '{"a": 9007199254740993}'],
    ];
    const p = await open({ mode: 'replace' });
    expect(await p.select(values.map(([value], at) => `${value} AS c${at}`).join())).toContain('1 row sent');
    const each = values.map((_, at) => `(pg_typeof(c${at})::text, c${at}::text)`);
    const found = await inTransaction(p.url, { signal: new AbortController().signal }, (session) =>
      session.query(`select type, value from t, lateral (values ${each}) v(type, value)`),
    );
    expect(found.rows.map(({ type, value }) => [type, String(value)])).toEqual(values.map(([, ...rest]) => rest));
  });

  it('lets no narrower column round or cut a value, and fills one that holds it', async () => {
    const cases = [
      ['numeric(9,2)', '1.25::DOUBLE', '1.255::DOUBLE'],
      ['cents[]', '[1.250]', '[1.251]'],
      ['real', '0.1::DOUBLE', '16777217::DOUBLE'],
      ['double precision', '9007199254740992', '9007199254740993'],
      ['integer', '2::DOUBLE', '2.5::DOUBLE'],
      ['varchar(2)', "'ab'", "'ab '"],
      ['date', "TIMESTAMP '2026-01-02'", "TIMESTAMP '2026-01-02 03:00'"],
      ['timestamp(0)', "TIMESTAMP '2026-01-02 03:04:05'", "TIMESTAMP '2026-01-02 03:04:05.5'"],
      ['timestamptz', "'2026-01-02 03:04:05.123456000'", "'2026-01-02 03:04:05.123456789'"],
    ];
    const columns = cases.map(([type], at) => `c${at} ${type}`);
    const p = await open({ mode: 'replace' }, `create domain cents as numeric(9,2); create table t (${columns})`);
    expect(await p.select(cases.map(([, fits], at) => `${fits} AS "C${at}"`).join())).toContain('1 row sent');
    const before = await p.ask('select t::text from t');
    for (const [at, [, , misfit]] of cases.entries()) {
      expect(await p.select(`${misfit} AS c${at}`, { full: true })).toMatch(new RegExp(`failed: .*column "c${at}"`));
    }
    expect(await p.ask('select t::text from t')).toEqual(before);
  });

  it.each([[UPSERT], [{ mode: 'replace' }]])('updates the rows that another table refers to: %o', async (output) => {
    const tables = `create table t (key text unique, value bigint, id serial);
      create table child (key text references t (key) on delete cascade)`;
    const p = await open(output, tables);
    await p.deliver(['a,1', 'b,1', ',1']);
    await p.ask("insert into child values ('a')");
    await p.sent(p.deliver(['a,2', 'c,2', ',2']));
    expect(await p.ask('select key, id from child natural join t')).toEqual(['a,1']);
  });

  it('notices keys that only the dataset tells apart, and rows that a trigger drops', async () => {
    const p = await open(UPSERT, 'create table t (key numeric, value bigint)');
    await p.deliver(['1,1', '1.0,1']);
    await p.sent(p.deliver(['1,2']));
    await query(
      p.url,
      `create function f() returns trigger language plpgsql as 'begin return null; end';
       create trigger f before insert on t for each row execute function f()`,
    );
    expect((await p.deliver(['2,1'])).log.join()).toContain('would hold 0 rows and the dataset holds 3');
    expect(await p.rows()).toEqual(['1,2', '1.0,1']);
  });

  it('says what is wrong, loses nothing, and needs no right beyond its own table', async () => {
    const setUp = `create table t (key text, value bigint); create view v as table t;
      create role writer login password '${PASSWORD}'; grant usage on schema public to writer`;
    const p = await open({}, setUp);
    await p.deliver(['a,1']);
    const proxy = await proxyTo(p.url);
    const lock = await holdOpen(p.url, 'lock table t in share mode');
    const cutOff = p.deliver(['b,1'], { to: proxy.url });
    await expect
      .poll(() => p.ask('select count(*) from pg_locks where not granted'), { timeout: 20_000 })
      .toEqual(['1']);
    proxy.cut();
    expect((await cutOff).log.join()).toContain('cut the connection');
    await lock.query('rollback');

    const to = p.url.replace('runner', 'writer');
    for (const [options, words] of [
      [{ to: p.url.replace(PASSWORD, `${PASSWORD}x`) }, 'refused the password'],
      [{ table: 'absent.t' }, 'has no such schema'],
      [{ table: 'V' }, 'is a view'],
      [{ to }, 'denied a right'],
      [{ to: secret('NO_SUCH_URL') }, 'NO_SUCH_URL is not set'],
    ]) {
      const { error } = await p.again(options);
      expect(error.message).toContain(words);
      expect(error.message).not.toContain(PASSWORD);
    }
    expect(await p.rows()).toEqual(['a,1']);
    await p.ask('grant select, insert, delete on t to writer');
    await p.sent(p.again({ to }));
  });

  it("stores only a secret's name, and is not written by a test", async () => {
    const p = await open({}, 'create schema if not exists "My Schema"');
    vi.stubEnv('DW_URL', p.url);
    onTestFinished(() => void vi.unstubAllEnvs());
    const options = { to: secret('DW_URL'), table: '"My Schema"."A.b"' };
    await runJob(p.job(options), { inputs: { rows: [{ key: 'a', value: 1 }] } });
    expect(await p.ask(`select to_regclass('${options.table}')`)).toEqual(['null']);
    await p.deliver(['a,1'], options);
    expect(await p.ask(`table ${options.table}`)).toEqual(['a,1']);
    const stored = await Promise.all(
      ['jobs', 'exports'].map((name) => p.store.db.selectFrom(name).selectAll().execute()),
    );
    expect(JSON.stringify(stored)).toContain('DW_URL');
    expect(JSON.stringify(stored)).not.toContain('127.0.0.1');
  });
});
