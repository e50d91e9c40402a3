import { createHash } from 'node:crypto';
import { type TableName, tableSql } from '../../../postgres/table-name.js';
import type { Session } from '../../../postgres/transaction.js';

/** The first half of the key of every lock that is taken here. */
const LOCKS = 0x746d6578;

/**
 * Waits until no other export is writing the table, which need not exist yet. A job has one run at a time, so an export
 * by an earlier run belongs to a process that is dead or frozen. Its session is ended, or it would keep its turn.
 */
export async function takeTurn(session: Session, table: TableName, version: number, runId: number): Promise<void> {
  const key = createHash('sha256').update(tableSql(table)).digest().readUInt32BE() >>> 1;
  await session.query("select set_config('application_name', $1, true)", [`tidemark export ${version} ${runId}`]);
  await session.query(
    `select pg_terminate_backend(pid) from pg_locks join pg_stat_activity using (pid)
     where locktype = 'advisory' and classid = $1 and objid = $2 and objsubid = 2
       and datname = current_database() and usename = session_user
       and regexp_match(application_name, '^tidemark export ([0-9]+) ([0-9]+)$')::numeric[] < $3`,
    [LOCKS, key, [version, runId]],
  );
  await session.query('select pg_advisory_xact_lock($1, $2)', [LOCKS, key]);
}
