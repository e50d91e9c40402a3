import { expect, it } from 'vitest';
import { inTransaction } from '../../src/postgres/transaction.js';
import {
  holdOpen,
  PASSWORD,
  POSTGRES_PROGRAMS,
  proxyTo,
  query,
  usePostgres,
  useSelfSigned,
} from '../support/postgres.js';
import { describeWith, freePort } from '../support/system.js';

const never = new AbortController().signal;
const ask = (url, sql, options = {}) =>
  inTransaction(url, { signal: never, ...options }, async (session) => (await session.query(sql)).rows);
const drain = async (chunks, each = () => {}) => {
  for await (const _ of chunks) each();
};
const ENDLESS = 'copy (select generate_series(1, 1e9)) to stdout';

describeWith([...POSTGRES_PROGRAMS, 'openssl'], 'a connection to PostgreSQL', () => {
  const postgres = usePostgres();

  it('says what is wrong and what to do, and never the password', async () => {
    const url = await postgres.createDatabase();
    await query(url, `create table locked (); create role guest login password '${PASSWORD}'`);
    await holdOpen(url, 'lock table locked');
    const port = await freePort();
    for (const [address, sql, words] of [
      [url.replace(PASSWORD, `${PASSWORD}x`), 'select', 'refused the password'],
      [url.replace(`runner:${PASSWORD}`, 'guest'), 'select', 'it asks for one, and none was given'],
      [`${url}_not`, 'select', 'has no such database'],
      [url.replace(/:\d+\//, `:${port}/`), 'select', 'cannot be reached'],
      [url, 'table absent', 'has no such table: relation "absent" does not exist'],
      [url.replace('runner', 'guest'), 'table pg_authid', 'denied a right'],
      [`${url}?lock_timeout=50`, 'table locked', 'has a table locked'],
      [url, 'select pg_terminate_backend(pg_backend_pid())', 'cut the connection'],
      [url, 'select 1; select 2', 'multiple commands'],
      [`${url}?sslmode=sure`, 'select', 'There is no sslmode "sure"'],
      [url.replace('@', '/@'), 'select', 'percent-encode'],
    ]) {
      const { message } = await ask(address, sql).catch((error) => error);
      expect(message).toContain(words);
      expect(message).not.toContain(PASSWORD);
    }
    await expect(ask(url, 'create table t ()', { readOnly: true })).rejects.toThrow('allows only reading');
  });

  it("spells values one way whatever the user's settings, and only within its transaction", async () => {
    const url = `${await postgres.createDatabase()}?options=-c timezone%3DAsia/Tokyo -c datestyle%3DGerman`;
    const times = await inTransaction(url, { signal: never }, async (session) => {
      const time = async () => (await session.query("select timestamptz '2026-01-02 03:04Z' as at")).rows[0].at;
      return [await time(), await session.query('commit').then(time)];
    });
    expect(times).toEqual(['2026-01-02 03:04:00+00', '02.01.2026 12:04:00 JST']);
    const { rows } = await inTransaction(`${url} -c array_nulls%3Doff`, { signal: never }, (session) =>
      session.query("select ('{NULL}'::text[])[1] as item"),
    );
    expect(rows).toEqual([{ item: null }]);
  });

  it("reads day and month in the user's order", async () => {
    const url = `${await postgres.createDatabase()}?options=-c datestyle%3DSQL,DMY`;
    const { rows } = await inTransaction(url, { signal: never }, (session) =>
      session.query("select '03/04/2026'::date as local, '0012-03-04'::date as iso"),
    );
    expect(rows).toEqual([{ local: '2026-04-03', iso: '0012-03-04' }]);
  });

  it('does not take a failed transaction for a committed one', async () => {
    const work = (session) => session.query('select 1 / 0').catch(() => {});
    await expect(inTransaction(await postgres.createDatabase(), { signal: never }, work)).rejects.toThrow('aborted');
  });

  it('stops its statement on the server when the run is aborted', async () => {
    const url = await postgres.createDatabase();
    const sleepers = async () =>
      (await query(url, "select from pg_stat_activity where wait_event = 'PgSleep'")).rowCount;
    const stop = new AbortController();
    const asked = ask(url, 'select pg_sleep(600)', { signal: stop.signal }).catch((error) => error);
    await expect.poll(sleepers).toBe(1);
    stop.abort('enough');
    expect(await asked).toBe('enough');
    await expect.poll(sleepers).toBe(0);
  });

  it('fails when it is cut or goes silent in mid-stream, but outlasts a slow query', async () => {
    const url = await postgres.createDatabase();
    const copy = async (fault) => {
      const proxy = await proxyTo(url);
      let chunks = 0;
      const work = (session) => drain(session.copyOut(ENDLESS), () => ++chunks === 1 && proxy[fault]());
      return inTransaction(`${proxy.url}?connect_timeout=0.4`, { signal: never }, work).catch((error) => error.message);
    };
    const slow = ask(`${url}?connect_timeout=0.4`, 'select 1 as n from pg_sleep(3.5)');
    expect(await Promise.all([copy('cut'), copy('silence'), slow])).toEqual([
      expect.stringContaining('cut the connection'),
      expect.stringContaining('has been silent'),
      [{ n: '1' }],
    ]);
  });

  it('reads sslmode as psql does', async () => {
    const url = await postgres.createDatabase();
    const isEncrypted = async (options) =>
      (await ask(`${url}?${options}`, 'select ssl from pg_stat_ssl where pid = pg_backend_pid()'))[0].ssl;
    expect(await isEncrypted('')).toBe('f');
    await expect(isEncrypted('sslmode=require')).rejects.toThrow('does not support SSL');

    const trusting = `sslrootcert=${await useSelfSigned(url)}`;
    const modes = ['disable', 'allow', 'require', `verify-ca&${trusting}`];
    expect(await Promise.all(modes.map((mode) => isEncrypted(`sslmode=${mode}`)))).toEqual(['f', 'f', 't', 't']);
    await expect(isEncrypted('sslmode=verify-full')).rejects.toThrow('cannot be trusted');
    await expect(isEncrypted(`sslmode=verify-full&${trusting}`)).rejects.toThrow('cannot be trusted');
  });
});
