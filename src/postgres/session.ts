import { finished } from 'node:stream/promises';
import pg from 'pg';
import copyStreams from 'pg-copy-streams';
import { cancelStatement, connect, hangUp } from './connect.js';
import { PostgresError, withCode } from './errors.js';
import { joiningRows } from './join-rows.js';
import type { Settings } from './settings.js';
import { awaitReply, BACKEND_SQL, type Backend } from './silence.js';

/**
 * How values are spelled must not depend on the server or the user. `local`, since a pooler shares its sessions. The order
 * of day and month stays the server's: it does not affect ISO dates, and says what `03/04/2026` means in a view.
 */
const SPELLING = `set local client_encoding = 'UTF8'; set local timezone = 'UTC'; set local datestyle = 'ISO';
  set local intervalstyle = 'postgres'; set local extra_float_digits = 3; set local bytea_output = 'hex';
  set local standard_conforming_strings = on; set local array_nulls = on`;

export interface TransactionOptions {
  signal: AbortSignal;
  /** Sees one snapshot throughout, and cannot write. */
  readOnly?: boolean;
}

/** One transaction on a connection of its own. It does one thing at a time, and fails with a `PostgresError`. */
export class Session {
  #backend: Backend | undefined;
  #failure: unknown;
  #interrupt: ((error: unknown) => void) | undefined;

  private constructor(
    private readonly client: pg.Client,
    private readonly settings: Settings,
  ) {
    client.on('error', (error) => this.#fail(withCode(error)));
  }

  static async run<T>(settings: Settings, options: TransactionOptions, work: (session: Session) => Promise<T>) {
    const { signal, readOnly = false } = options;
    const client = await connect(settings, signal).catch((error) => {
      throw signal.aborted ? signal.reason : new PostgresError(settings.where, error);
    });
    const session = new Session(client, settings);
    const abort = (): void => session.#fail(signal.reason);
    signal.addEventListener('abort', abort);
    try {
      signal.throwIfAborted();
      await session.#begin(readOnly);
      const result = await work(session);
      // Unlike a bare commit, this fails if the transaction has.
      await session.#reply(() => client.query('select 1; commit'));
      return result;
    } catch (error) {
      if (session.#failure) await cancelStatement(client);
      throw signal.aborted ? signal.reason : error;
    } finally {
      signal.removeEventListener('abort', abort);
      hangUp(client);
    }
  }

  /** Host, port and database. */
  get where(): string {
    return this.settings.where;
  }

  /** Runs one statement, and refuses several. Every value comes back as text or null. */
  query<Row extends pg.QueryResultRow = Record<string, string | null>>(text: string, values: unknown[] = []) {
    return this.#reply(() => this.client.query<Row>({ text, values, queryMode: 'extended' } as pg.QueryConfig));
  }

  /** The output of a `COPY … TO STDOUT`, fetched no faster than it is taken. It must be read to its end. */
  async *copyOut(sql: string): AsyncGenerator<Buffer> {
    const stream = this.client.query(joiningRows(copyStreams.to(sql))).on('error', () => {});
    const chunks = stream[Symbol.asyncIterator]();
    for (;;) {
      const { done, value } = await this.#reply(() => chunks.next());
      if (done) return;
      yield value;
    }
  }

  /** Feeds a `COPY … FROM STDIN`, and gives the number of rows that it took. */
  async copyIn(sql: string, chunks: AsyncIterable<Uint8Array>): Promise<number> {
    const stream = this.client.query(copyStreams.from(sql)).on('error', (error) => this.#fail(error));
    for await (const chunk of chunks) await this.#reply(() => new Promise((resolve) => stream.write(chunk, resolve)));
    await this.#reply(() => finished(stream.end()));
    return stream.rowCount;
  }

  async #begin(readOnly: boolean): Promise<void> {
    const mode = readOnly ? 'repeatable read, read only' : 'read committed';
    const start = `begin isolation level ${mode}; ${SPELLING}; set local lock_timeout = ${this.settings.lockMs}`;
    await this.#reply(() => this.client.query(start));
    [this.#backend] = (await this.query<Backend>(`select ${BACKEND_SQL}`)).rows;
  }

  #fail(error: unknown): void {
    this.#failure ??= error;
    this.#interrupt?.(this.#failure);
  }

  async #reply<T>(ask: () => Promise<T>): Promise<T> {
    try {
      if (this.#failure) throw this.#failure;
      const reply = new Promise<T>((resolve, reject) => {
        this.#interrupt = reject;
        ask().then(resolve, reject);
      });
      const { client, settings } = this;
      // A user's query may take as long as its run allows.
      const limits = { checkMs: 2 * settings.connectMs, doubtMs: 3_600_000, longestMs: Number.POSITIVE_INFINITY };
      return await awaitReply(reply, { client, settings, backend: this.#backend }, limits);
    } catch (error) {
      if (!(error instanceof pg.DatabaseError)) this.#fail(error);
      throw new PostgresError(this.where, error);
    }
  }
}
