import { EventEmitter, setMaxListeners } from 'node:events';
import pg from 'pg';
import { codeOf, TidemarkError } from '../../support/errors.js';
import { resolvesWithin } from '../../support/resolves-within.js';
import { connect, hangUp } from '../connect.js';
import { connectionFault, markOutage, withCode } from '../errors.js';
import type { Settings } from '../settings.js';
import { Connection } from './connection.js';
import { findBackend, queryPromptly, requireOwnSession } from './start-session.js';

const IDLE_MS = 10_000;

export interface PoolOptions {
  size: number;
  /** Run on each new connection. Settings sent while connecting would be refused by a pooler. */
  session: string;
  types?: pg.CustomTypesConfig;
}

/**
 * Stands in for the driver's pool, which cannot try one sslmode after another, and waits for ever on a connection that
 * has gone silent.
 */
export class ConnectionPool extends EventEmitter {
  readonly #all = new Set<Connection>();
  /** Each with the timer that closes it. */
  readonly #idle = new Map<Connection, NodeJS.Timeout>();
  readonly #waiting = new Set<() => void>();
  readonly #ending = new AbortController();
  #opening = 0;
  #hasOwnSessions = false;

  constructor(
    private readonly settings: Settings,
    private readonly options: PoolOptions,
  ) {
    super();
    setMaxListeners(0, this.#ending.signal);
  }

  async connect(): Promise<Connection> {
    const deadline = performance.now() + this.settings.connectMs;
    for (;;) {
      this.#ending.signal.throwIfAborted();
      const idle = [...this.#idle.keys()].at(-1);
      if (idle) return this.#take(idle);
      if (this.#all.size + this.#opening < this.options.size) return this.#open();
      await this.#awaitRoom(deadline - performance.now());
    }
  }

  async query<Row = pg.QueryResultRow>(text: string, values?: readonly unknown[]): Promise<{ rows: Row[] }> {
    const connection = await this.connect();
    return connection.query<Row>(text, values).finally(() => connection.release());
  }

  /** Waits for nothing: statements under way fail. */
  async end(): Promise<void> {
    this.#ending.abort(new Error('The connections to PostgreSQL have been closed.'));
    for (const connection of this.#all) connection.close();
  }

  async #awaitRoom(ms: number): Promise<void> {
    let wake = (): void => {};
    const woken = new Promise<void>((resolve) => (wake = resolve));
    this.#waiting.add(wake);
    const hasRoom = await resolvesWithin(woken, Math.max(0, ms));
    this.#waiting.delete(wake);
    if (hasRoom) return;
    throw markOutage(
      connectionFault('ETIMEDOUT', `all ${this.options.size} connections stayed busy`),
      this.settings.where,
    );
  }

  /** They wake in the order in which they came, and those that find no room wait again. */
  #wakeWaiting(): void {
    for (const wake of this.#waiting) wake();
  }

  #take(connection: Connection): Connection {
    clearTimeout(this.#idle.get(connection));
    this.#idle.delete(connection);
    return connection;
  }

  async #open(): Promise<Connection> {
    const { settings, options } = this;
    let client: pg.Client | undefined;
    this.#opening++;
    try {
      client = await connect(settings, this.#ending.signal, options.types ?? pg.types);
      const backend = await findBackend(client, settings);
      if (!this.#hasOwnSessions) await requireOwnSession(client, settings, backend);
      this.#hasOwnSessions = true;
      await queryPromptly(client, settings, options.session);
      this.#ending.signal.throwIfAborted();
      const connection: Connection = new Connection(client, settings, backend, {
        onLost: (failure) => this.#forget(connection, failure),
        onReleased: () => this.#keep(connection),
      });
      this.#all.add(connection);
      return connection;
    } catch (error) {
      if (client) hangUp(client);
      this.#ending.signal.throwIfAborted();
      throw error instanceof TidemarkError ? error : markOutage(withCode(error), settings.where);
    } finally {
      this.#opening--;
      this.#wakeWaiting();
    }
  }

  #keep(connection: Connection): void {
    if (!this.#all.has(connection)) return;
    this.#idle.set(
      connection,
      setTimeout(() => connection.close(), IDLE_MS),
    );
    this.#wakeWaiting();
  }

  #forget(connection: Connection, failure: unknown): void {
    this.#all.delete(this.#take(connection));
    // What silenced one connection has silenced the others, and each would take as long to find out.
    if (codeOf(failure) === 'ETIMEDOUT') for (const idle of this.#idle.keys()) idle.close();
    this.#wakeWaiting();
  }
}
