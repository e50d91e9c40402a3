import pg from 'pg';
import { resolvesWithin } from '../support/resolves-within.js';
import { connect, hangUp } from './connect.js';
import { connectionFault } from './errors.js';
import type { Settings } from './settings.js';

const STRIKES = 3;
const LONGEST_DOUBT_MS = 3_600_000;

/** The server's process that runs a transaction. */
export interface Backend {
  pid: string;
  /** Tells one server from another behind the same address. */
  server: string;
}

export const BACKEND_SQL = 'pg_backend_pid() as pid, extract(epoch from pg_postmaster_start_time()) as server';

/** `unknown` if a server answers but cannot say: it is another replica, or it or its pooler has no connection free. */
async function ask(settings: Settings, backend: Backend): Promise<'working' | 'lost' | 'unknown'> {
  let client: pg.Client | undefined;
  try {
    client = await connect(settings);
    const answer = client.query(
      `select ${BACKEND_SQL}, exists (
         select from pg_stat_activity where pid = $1 and wait_event_type is distinct from 'Client') as working`,
      [backend.pid],
    );
    const [row] = (await resolvesWithin(answer, settings.connectMs)) ? (await answer).rows : [];
    if (row?.server !== backend.server) return 'unknown';
    return row.working === 't' ? 'working' : 'lost';
  } catch (error) {
    return error instanceof pg.DatabaseError ? 'unknown' : 'lost';
  } finally {
    if (client) hangUp(client);
  }
}

/**
 * Waits for a reply, and throws if none can come. A slow query is as silent as a dead connection, so a second
 * connection asks the server which it is.
 */
export async function awaitReply<T>(reply: Promise<T>, settings: Settings, backend?: Backend): Promise<T> {
  const began = performance.now();
  let [strikes, lastSign] = [0, began];
  while (!(await resolvesWithin(reply, 2 * settings.connectMs))) {
    const answered = reply.then(() => 'working' as const);
    const verdict = backend ? await Promise.race([answered, ask(settings, backend)]) : 'lost';
    if (verdict === 'working') [strikes, lastSign] = [0, performance.now()];
    if (verdict === 'lost') strikes++;
    if (strikes === STRIKES || performance.now() - lastSign > LONGEST_DOUBT_MS) {
      const seconds = Math.round((performance.now() - began) / 1000);
      throw connectionFault('ETIMEDOUT', `the connection has been silent for ${seconds} s`);
    }
  }
  return reply;
}
