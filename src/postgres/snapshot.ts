import { TidemarkError } from '../support/errors.js';
import type { Secret } from '../support/secret.js';
import { inTransaction, type Session } from './transaction.js';

const MOST_STARTS = 3;

/** The catalog is read as the snapshot saw it, but these functions give what holds now. */
const REPLACED_SQL = `select named.identity as name
  from pg_locks cross join pg_identify_object('pg_class'::regclass, relation, 0) as named
  left join pg_class on pg_class.oid = relation
  where pid = pg_backend_pid() and locktype = 'relation' and named.type in ('table', 'materialized view')
    and relfilenode is distinct from pg_relation_filenode(relation) and relfilenode is distinct from 0`;

class ReplacedError extends TidemarkError {}

/** A table that was truncated, rewritten or swapped after a snapshot began looks empty in it, whatever it held. */
export async function refuseReplaced(session: Session): Promise<void> {
  const [table] = (await session.query(REPLACED_SQL)).rows;
  if (!table) return;
  throw new ReplacedError(
    `another session truncated or replaced ${table.name} at ${session.where} after this run began to read there, ` +
      'so its rows of that moment are gone. Run the job again.',
  );
}

interface Held {
  session: Session;
  /** Ends the transaction. With a failure it does not wait for the server, which may be in mid-stream. */
  end(failure?: unknown): Promise<void>;
}

function hold(url: string | Secret, signal: AbortSignal): Promise<Held> {
  return new Promise((resolve, reject) => {
    const work = (session: Session) =>
      new Promise<void>((commit, abandon) => {
        resolve({
          session,
          end(failure) {
            if (failure === undefined) commit();
            else abandon(failure);
            return ended;
          },
        });
      });
    // Nothing was written, so a failure to commit loses nothing.
    const ended: Promise<void> = inTransaction(url, { signal, readOnly: true }, work).catch(reject);
  });
}

/** One moment of a database, for any number of reads in turn. It begins with the first. */
export class Snapshot {
  #held: Held | undefined;

  constructor(
    private readonly url: string | Secret,
    private readonly signal: AbortSignal,
  ) {}

  /** If `refuseReplaced` stops the first read, that starts again at a later moment. */
  async read<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const isFirst = !this.#held;
    for (let start = 1; ; start++) {
      try {
        return await work(await this.#session());
      } catch (error) {
        await this.close(error);
        this.signal.throwIfAborted();
        if (!(error instanceof ReplacedError && isFirst && start < MOST_STARTS)) throw error;
      }
    }
  }

  async close(failure?: unknown): Promise<void> {
    await this.#held?.end(failure);
    this.#held = undefined;
  }

  async #session(): Promise<Session> {
    if (this.#held) return this.#held.session;
    this.#held = await hold(this.url, this.signal);
    // It is idle while the run reads its other inputs.
    await this.#held.session.query('set local idle_in_transaction_session_timeout = 0');
    return this.#held.session;
  }
}
