import { EventEmitter } from 'node:events';
import pg from 'pg';
import { hangUp } from '../connect.js';
import { connectionFault, isOutage, markOutage, withCode } from '../errors.js';
import type { Settings } from '../settings.js';
import { awaitReply, type Backend, type SilenceLimits } from '../silence.js';

/** By default a silence is found after 9 s, so that a run's lease of 15 s outlasts it. */
function limitsFor({ connectMs }: Settings): SilenceLimits {
  return { checkMs: 0.3 * connectMs, doubtMs: 2 * connectMs, longestMs: 15 * 60_000 };
}

/**
 * A connection that stays open, and on which no statement waits for ever. It emits `notification` as the driver does,
 * and `error` once, when it is lost.
 */
export class Connection extends EventEmitter {
  #failure: unknown;
  #lastInLine: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly client: pg.Client,
    private readonly settings: Settings,
    private readonly backend: Backend,
    private readonly pool: { onLost(failure: unknown): void; onReleased(): void },
  ) {
    super();
    client.on('error', (error) => this.#lose(withCode(error)));
    client.on('notification', (message) => this.emit('notification', message));
  }

  query<Row = pg.QueryResultRow>(text: string, values?: readonly unknown[]): Promise<{ rows: Row[] }> {
    const result = this.#lastInLine.then(() => this.#send(text, values));
    this.#lastInLine = result.catch(() => {});
    return result;
  }

  /** Gives the connection back to its pool, or closes it. */
  release(close = false): void {
    if (close) this.close();
    else this.pool.onReleased();
  }

  close(): void {
    this.removeAllListeners('error');
    this.#lose(connectionFault('ECONNRESET', 'the connection was closed'));
  }

  async #send(text: string, values?: readonly unknown[]): Promise<pg.QueryResult> {
    if (this.#failure) throw this.#failure;
    const { client, settings, backend } = this;
    try {
      return await awaitReply(
        client.query(text, values as unknown[]),
        { client, settings, backend },
        limitsFor(settings),
      );
    } catch (error) {
      // After a failover the former primary still answers, but only a new connection reaches the new one.
      if (isOutage(error)) this.#lose(error);
      throw error instanceof pg.DatabaseError ? error : (this.#failure ?? error);
    }
  }

  #lose(failure: unknown): void {
    if (this.#failure) return;
    this.#failure = markOutage(failure, this.settings.where);
    hangUp(this.client);
    this.pool.onLost(failure);
    if (this.listenerCount('error') > 0) this.emit('error', failure);
  }
}
