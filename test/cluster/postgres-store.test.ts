import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { inspect } from 'node:util';
import { sql } from 'kysely';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { describeDatabase } from '../../src/postgres/database-url.js';
import { nextId } from '../../src/state/next-id.js';
import { correctedOffset } from '../../src/state/postgres/clock-offset.js';
import { openStore } from '../../src/state/store.js';
import { countLiveWorkers, recordWorker, removeWorker } from '../../src/state/workers.js';
import { systemClock } from '../../src/support/clock.js';
import { built } from '../../src/support/install.js';
import { PASSWORD, POSTGRES_PROGRAMS, usePostgres } from '../support/postgres.js';
import { describeWith, freePort } from '../support/system.js';

async function open(url) {
  const store = await openStore({ stateDir: 'unused' }, systemClock, { TIDEMARK_DATABASE_URL: url });
  onTestFinished(() => store.close());
  return store;
}

const counters = (db) => db.selectFrom('counters').selectAll().orderBy('name').execute();

describeWith(POSTGRES_PROGRAMS, 'the state on PostgreSQL', () => {
  const postgres = usePostgres();

  it('is set up once when several processes start together, and runs their transactions one at a time', async () => {
    const url = await postgres.createDatabase();
    const stores = await Promise.all([open(url), open(url), open(url)]);
    await stores[0].transaction((tx) => nextId(tx, 'n'));
    const readThenWrite = async (tx) => {
      const [{ value }] = await counters(tx);
      await tx
        .updateTable('counters')
        .set({ value: value + 1 })
        .execute();
    };
    await Promise.all(stores.flatMap((store) => Array.from({ length: 10 }, () => store.transaction(readThenWrite))));
    expect(await counters(stores[0].db)).toEqual([{ name: 'n', value: 31 }]);
  });

  it('treats values as SQLite does', async () => {
    const store = await open(await postgres.createDatabase());
    for (const name of ['a', 'B', 'nul\0']) await store.transaction((tx) => nextId(tx, name, 2 ** 40));
    expect((await counters(store.db)).map(({ name }) => name)).toEqual(['B', 'a', 'nul\ufffd']);
    const total = store.db.selectFrom('counters').select((eb) => eb.fn.sum('value').as('sum'));
    expect(await total.execute()).toEqual([{ sum: 3 * 2 ** 40 }]);
    expect(
      await store.db
        .selectFrom('runs')
        .select('id')
        .where('id', '=', 2 ** 40)
        .execute(),
    ).toEqual([]);
  });

  it("tells the database's time on a machine whose clock is wrong", async () => {
    const url = await postgres.createDatabase();
    const realNow = Date.now;
    const skewed = vi.spyOn(Date, 'now').mockImplementation(() => realNow() + 3_600_000);
    onTestFinished(() => skewed.mockRestore());
    const store = await open(url);
    expect(Math.abs(store.now() - realNow())).toBeLessThan(60_000);
  });

  it('runs a transaction again, once, when the database restarts under it', async () => {
    const store = await open(await postgres.createDatabase());
    let restart: Promise<void> | undefined;
    await store.transaction(async (tx) => {
      await nextId(tx, 'n');
      if (restart) return;
      await postgres.stop();
      restart = postgres.start();
    });
    await restart;
    expect(await counters(store.db)).toEqual([{ name: 'n', value: 1 }]);
  });

  it('does not repeat a transaction that failed by its own fault', async () => {
    const store = await open(await postgres.createDatabase());
    const work = vi.fn((tx) => sql`select 1 / 0`.execute(tx));
    await expect(store.transaction(work)).rejects.toThrow('division by zero');
    expect(work).toHaveBeenCalledOnce();
  });

  it('goes on without a process that froze inside a transaction', async () => {
    const url = await postgres.createDatabase();
    const store = await open(url);
    const code = `
      const { openStore } = await import(${JSON.stringify(built('state/store.js'))});
      const store = await openStore({}, Date);
      await store.transaction(async (tx) => {
        await tx.insertInto('counters').values({ name: 'frozen', value: 1 }).execute();
        process.stdout.write('locked', () => process.kill(process.pid, 'SIGSTOP'));
        await new Promise(() => {});
      });`;
    const child = spawn(process.execPath, ['--input-type=module', '-e', code], { env: { TIDEMARK_DATABASE_URL: url } });
    onTestFinished(() => void child.kill('SIGKILL'));
    await once(child.stdout, 'data');
    await store.transaction((tx) => nextId(tx, 'awake'));
    expect(await counters(store.db)).toEqual([{ name: 'awake', value: 1 }]);
  });

  it('counts the workers that were seen lately', async () => {
    const store = await open(await postgres.createDatabase());
    await store.transaction(async (tx) => {
      for (const [name, time] of [
        ['a', 0],
        ['b', 0],
        ['c', 0],
        ['b', 10_000],
      ])
        await recordWorker(tx, name, time);
      await removeWorker(tx, 'c');
    });
    expect(await countLiveWorkers(store.db, 15_000)).toBe(2);
    expect(await countLiveWorkers(store.db, 25_000)).toBe(1);
  });

  it('says why it cannot connect, and never shows the password', async () => {
    const url = await postgres.createDatabase();
    const cases = [
      [url.replace('runner', 'stranger'), 'password authentication failed'],
      [`${url}_missing`, 'does not exist'],
      [url.replace(/:\d+\//, `:${await freePort()}/`), 'ECONNREFUSED'],
      [url.replace('postgres:', 'mysql:'), 'not a PostgreSQL URL'],
    ];
    for (const [wrong, reason] of cases) {
      const error = await open(wrong).catch((thrown) => thrown);
      expect(error.message).toContain(reason);
      expect(inspect(error)).not.toContain(PASSWORD);
    }
  });
});

describe('a database URL', () => {
  it.each([
    ['postgres://me:p%2Fw@db:5433/state?sslmode=require', 'db:5433/state'],
    ['postgresql:///state?host=/run/postgresql&password=a@b', '/run/postgresql/state'],
  ])('%s is named without its secrets', (url, name) => expect(describeDatabase(url)).toBe(name));

  it.each(['12/ab', '12#ab', '12?ab', 'p/w'])('with an unescaped password %s is refused', (password) => {
    expect(() => describeDatabase(`postgres://me:${password}@db/state`)).toThrow('percent-encode');
  });
});

it('corrects the clock offset only as far as a sample proves it wrong', () => {
  expect(correctedOffset(0, { sentAt: 100, databaseTime: 5105, receivedAt: 110 })).toBe(4995);
  expect(correctedOffset(0, { sentAt: 5100, databaseTime: 105, receivedAt: 5110 })).toBe(-4995);
  expect(correctedOffset(7, { sentAt: 100, databaseTime: 110, receivedAt: 60_000 })).toBe(7);
});
