import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { Kysely, type PostgresPool, sql } from 'kysely';
import type { ConnectionPool } from '../../postgres/pool/connection-pool.js';
import type { Clock } from '../../support/clock.js';
import type { Db, Store } from '../store.js';
import type { Tables } from '../tables.js';
import { correctedOffset } from './clock-offset.js';
import { numberTypes, StateDialect } from './dialect.js';
import { Patience } from './patience.js';
import { ensureSchema, openSchema, STATE_SCHEMA } from './schemas.js';
import { evictStuckWriter, isLockTimeout, TAKE_WRITE_LOCK } from './write-lock.js';

const DATABASE_TIME = sql`floor(extract(epoch from clock_timestamp()) * 1000)`;

export function openPostgres(databaseUrl: string, clock: Clock): Promise<Store> {
  return openSchema(databaseUrl, { schema: STATE_SCHEMA, size: 5, types: numberTypes() }, async (pool) => {
    await ensureSchema(pool, STATE_SCHEMA);
    const store = new PostgresStore(pool, clock);
    await store.setClock();
    return store;
  });
}

class PostgresStore implements Store {
  readonly db: Db;
  readonly #holder = `${hostname()}:${process.pid}:${randomUUID().slice(0, 8)}`;
  readonly #patience = new Patience();
  #offset = 0;
  #lastInLine: Promise<unknown> = Promise.resolve();
  #closing: Promise<void> | undefined;

  constructor(
    private readonly pool: ConnectionPool,
    private readonly clock: Clock,
  ) {
    // The pool has no cursors, which only `stream()` would use.
    this.db = new Kysely<Tables>({ dialect: new StateDialect({ pool: pool as unknown as PostgresPool }) });
  }

  setClock(): Promise<void> {
    return this.#readClock(this.db, sql`null`);
  }

  /**
   * One advisory lock makes transactions serial, as they are in SQLite. They also wait in line here, so that a process
   * that freezes has at most one claim on the lock.
   */
  transaction<T>(work: (tx: Db) => Promise<T>): Promise<T> {
    let isCommitting = false;
    const attempt = (): Promise<T> =>
      this.db
        .transaction()
        .execute(async (tx) => {
          await this.#readClock(tx, TAKE_WRITE_LOCK);
          const result = await work(tx);
          // A session that ended unnoticed must fail here, while it is still certain that nothing was committed.
          await sql`select 1`.execute(tx);
          isCommitting = true;
          return result;
        })
        .catch(async (error) => {
          if (isLockTimeout(error)) await evictStuckWriter(this.db).catch(() => {});
          throw error;
        });
    // A commit whose answer was lost may have happened, so it is never repeated.
    const result = this.#lastInLine.then(() => this.#patience.rideOut(attempt, () => !isCommitting && !this.#closing));
    this.#lastInLine = result.catch(() => {});
    return result;
  }

  now(): number {
    return this.clock.now() + this.#offset;
  }

  holder(): string {
    return this.#holder;
  }

  hasDied(): boolean {
    return false;
  }

  startServing(): void {}

  isServed(): boolean {
    return true;
  }

  close(): Promise<void> {
    this.#closing ??= this.#lastInLine.then(() => this.pool.end());
    return this.#closing;
  }

  async #readClock(db: Db, first: ReturnType<typeof sql>): Promise<void> {
    const sentAt = Date.now();
    const { rows } = await sql<{ time: number }>`select ${first}, ${DATABASE_TIME} as time`.execute(db);
    const databaseTime = rows[0]?.time ?? sentAt;
    this.#offset = correctedOffset(this.#offset, { sentAt, databaseTime, receivedAt: Date.now() });
  }
}
