import { PostgresError } from '../../postgres/errors.js';
import { ConnectionPool, type PoolOptions } from '../../postgres/pool/connection-pool.js';
import { settingsOf } from '../../postgres/settings.js';
import { codeOf, messageOf, TidemarkError } from '../../support/errors.js';
import { LONGEST_IDLE } from './write-lock.js';

export const STATE_SCHEMA = 'tidemark';
export const QUEUE_SCHEMA = 'tidemark_queue';

/** Every session shares this lock, which shows that the state is in use. It spells "tide". */
export const IN_USE_LOCK = 0x74696465;

const LOCK_MS = 10_000;

/** Connects to one of Tidemark's two schemas. If `prepare` fails, it hangs up and says what to do. */
export async function openSchema<T>(
  databaseUrl: string,
  { schema, ...options }: Omit<PoolOptions, 'session'> & { schema: string },
  prepare: (pool: ConnectionPool) => Promise<T>,
): Promise<T> {
  const settings = settingsOf(databaseUrl, 'TIDEMARK_DATABASE_URL', LOCK_MS);
  // A process that freezes inside a transaction holds its locks, and so every other process, until these time out.
  const session = `set search_path = ${schema}; set idle_in_transaction_session_timeout = '${LONGEST_IDLE}';
    set tcp_user_timeout = '10s'; set lock_timeout = ${settings.lockMs};
    set default_transaction_isolation = 'read committed'; select pg_advisory_lock_shared(${IN_USE_LOCK}, 0)`;
  const pool = new ConnectionPool(settings, { ...options, session });
  try {
    return await prepare(pool);
  } catch (error) {
    await pool.end();
    if (error instanceof TidemarkError) throw error;
    const why =
      codeOf(error) === '42501' ? denial(settings.where, error) : new PostgresError(settings.where, error).message;
    throw new TidemarkError(`The schema ${schema} at TIDEMARK_DATABASE_URL cannot be used. ${why}`);
  }
}

function denial(where: string, error: unknown): string {
  return (
    `PostgreSQL at ${where} denied a right: ${messageOf(error)}. Give the user CREATE on the database, or have its ` +
    `owner run: create schema ${STATE_SCHEMA} authorization USER; create schema ${QUEUE_SCHEMA} authorization USER`
  );
}

/** Asks first, since even `create schema if not exists` needs CREATE on the database. */
export async function ensureSchema(pool: ConnectionPool, schema: string): Promise<void> {
  const usable = `select has_schema_privilege(oid, 'usage') as usable from pg_namespace where nspname = $1`;
  const [known] = (await pool.query(usable, [schema])).rows;
  // PostgreSQL passes over such a schema in the search path, and would say only that no table exists.
  if (known?.usable === false) {
    throw new TidemarkError(
      `The user in TIDEMARK_DATABASE_URL may not use the schema ${schema}. Have its owner run: alter schema ${schema} owner to USER`,
    );
  }
  // Statements sent together are one transaction, and the lock is for processes that start together.
  if (!known)
    await pool.query(`select pg_advisory_xact_lock(hashtext('${schema}')); create schema if not exists ${schema}`);
}
