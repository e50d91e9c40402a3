import { sql } from 'kysely';
import { codeOf } from '../../support/errors.js';
import type { Db } from '../store.js';

/** Any number would do: this one spells "tidemark". */
const WRITE_LOCK = sql`x'746964656d61726b'::bigint`;

export const TAKE_WRITE_LOCK = sql`pg_advisory_xact_lock(${WRITE_LOCK})`;

/** How long a session may keep the lock while it waits for its process. */
export const LONGEST_IDLE = '5s';

export function isLockTimeout(error: unknown): boolean {
  return codeOf(error) === '55P03';
}

/**
 * Ends a session that holds the lock and whose process went silent in the middle of a statement or its reply.
 * PostgreSQL does not count that as idle, and would wait for as long as the connection stays open.
 */
export async function evictStuckWriter(db: Db): Promise<void> {
  await sql`
    select pg_terminate_backend(pid) from pg_locks join pg_stat_activity using (pid)
    where locktype = 'advisory' and granted and (classid::bigint << 32 | objid::bigint) = ${WRITE_LOCK}
      and datname = current_database() and wait_event_type = 'Client'
      and state_change < clock_timestamp() - ${LONGEST_IDLE}::interval`.execute(db);
}
