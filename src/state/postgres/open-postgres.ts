import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { CompiledQuery, Kysely, sql } from 'kysely';
import pg from 'pg';
import { describeDatabase } from '../../postgres/database-url.js';
import { CLIENT_DEFAULTS } from '../../postgres/settings.js';
import type { Clock } from '../../support/clock.js';
import { codeOf, messageOf, TidemarkError } from '../../support/errors.js';
import type { Db, Store } from '../store.js';
import type { Tables } from '../tables.js';
import { correctedOffset } from './clock-offset.js';
import { numberTypes, StateDialect } from './dialect.js';
import { Patience } from './patience.js';

export const STATE_SCHEMA = 'tidemark';

/** Any number would do: this one spells "tidemark". */
const WRITE_LOCK = sql`x'746964656d61726b'::bigint`;
const DATABASE_TIME = sql`floor(extract(epoch from clock_timestamp()) * 1000)`;
// A process that freezes inside a transaction holds the write lock, and so every other process, until these time out.
const SESSION = `set search_path = ${STATE_SCHEMA}; set idle_in_transaction_session_timeout = '5s';
  set tcp_user_timeout = '10s'; set default_transaction_isolation = 'read committed'`;

export function connectionSettings(databaseUrl: string): Record<string, string | number | boolean> {
  return { ...CLIENT_DEFAULTS, connectionString: databaseUrl, max: 5 };
}

export async function openPostgres(databaseUrl: string, clock: Clock): Promise<Store> {
  const where = describeDatabase(databaseUrl);
  const store = new PostgresStore(connect(databaseUrl), clock);
  try {
    await store.prepare();
    return store;
  } catch (error) {
    await store.close();
    throw new TidemarkError(
      `The PostgreSQL database at ${where} cannot be used: ${messageOf(error) || codeOf(error)}. ` +
        'Check TIDEMARK_DATABASE_URL, and that the server is up.',
    );
  }
}

function connect(databaseUrl: string): Db {
  const pool = new pg.Pool({ ...connectionSettings(databaseUrl), types: numberTypes() });
  // A lost connection also fails the query that needs it. Unheard, these events would end the process.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
  const dialect = new StateDialect({
    pool,
    onCreateConnection: async (connection) => void (await connection.executeQuery(CompiledQuery.raw(SESSION))),
  });
  return new Kysely<Tables>({ dialect });
}

class PostgresStore implements Store {
  readonly #holder = `${hostname()}:${process.pid}:${randomUUID().slice(0, 8)}`;
  readonly #patience = new Patience();
  #offset = 0;
  #lastInLine: Promise<unknown> = Promise.resolve();
  #closing: Promise<void> | undefined;

  constructor(
    readonly db: Db,
    private readonly clock: Clock,
  ) {}

  async prepare(): Promise<void> {
    await this.#readClock(this.db, sql`null`);
    // Asking first spares a user who was given the schema the right to create schemas.
    const { rows } = await sql`select 1 from pg_namespace where nspname = ${STATE_SCHEMA}`.execute(this.db);
    if (rows.length > 0) return;
    await this.transaction((tx) => tx.schema.createSchema(STATE_SCHEMA).ifNotExists().execute());
  }

  /**
   * One advisory lock makes transactions serial, as they are in SQLite. They also wait in line here, so that a process
   * that freezes has at most one claim on the lock.
   */
  transaction<T>(work: (tx: Db) => Promise<T>): Promise<T> {
    let isCommitting = false;
    const attempt = (): Promise<T> =>
      this.db.transaction().execute(async (tx) => {
        await this.#readClock(tx, sql`pg_advisory_xact_lock(${WRITE_LOCK})`);
        const result = await work(tx);
        // A session that ended unnoticed must fail here, while it is still certain that nothing was committed.
        await sql`select 1`.execute(tx);
        isCommitting = true;
        return result;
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
    this.#closing ??= this.#lastInLine.then(() => this.db.destroy());
    return this.#closing;
  }

  async #readClock(db: Db, first: ReturnType<typeof sql>): Promise<void> {
    const sentAt = Date.now();
    const { rows } = await sql<{ time: number }>`select ${first}, ${DATABASE_TIME} as time`.execute(db);
    const databaseTime = rows[0]?.time ?? sentAt;
    this.#offset = correctedOffset(this.#offset, { sentAt, databaseTime, receivedAt: Date.now() });
  }
}
