import type { Socket } from 'node:net';
import pg from 'pg';
import { resolvesWithin } from '../support/resolves-within.js';
import { connect, hangUp } from './connect.js';
import { connectionFault } from './errors.js';
import type { Settings } from './settings.js';

const STRIKES = 3;

/** The server's process that runs a transaction. */
export interface Backend {
  pid: string;
  /** Tells one server from another behind the same address. */
  server: string;
}

export const BACKEND_SQL = 'pg_backend_pid() as pid, extract(epoch from pg_postmaster_start_time()) as server';

/** `unknown` if a server answers but cannot say: it is another replica, or it or its pooler has no connection free. */
type Verdict = 'working' | 'lost' | 'unknown';

async function ask(settings: Settings, backend: Backend, signal: AbortSignal): Promise<Verdict> {
  let client: pg.Client | undefined;
  try {
    client = await connect(settings, signal);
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

export interface SilenceLimits {
  /** How long a connection may be silent before the server is asked about it. */
  checkMs: number;
  /** How long to wait for a server that cannot say. */
  doubtMs: number;
  /** How long to wait for one that says that it is working. */
  longestMs: number;
}

/**
 * Waits for a reply, and throws if none can come. A slow query is as silent as a dead connection, so a second
 * connection asks the server which it is.
 */
export async function awaitReply<T>(
  reply: Promise<T>,
  { client, settings, backend }: { client: pg.Client; settings: Settings; backend?: Backend },
  { checkMs, doubtMs, longestMs }: SilenceLimits,
): Promise<T> {
  const socket = client.connection.stream as Socket;
  const began = performance.now();
  let [strikes, lastSign, bytesRead] = [0, began, socket.bytesRead];
  while (!(await resolvesWithin(reply, checkMs))) {
    const isArriving = socket.bytesRead > bytesRead;
    bytesRead = socket.bytesRead;
    const verdict = isArriving ? 'working' : backend ? await askUnless(reply, settings, backend) : 'lost';
    if (verdict === 'answered') break;
    const now = performance.now();
    if (verdict === 'working') [strikes, lastSign] = [0, now];
    if (verdict === 'lost') strikes++;
    if (strikes === STRIKES || now - lastSign > doubtMs || now - began > longestMs) {
      throw connectionFault('ETIMEDOUT', `the connection has been silent for ${Math.round((now - began) / 1000)} s`);
    }
  }
  return reply;
}

function askUnless(reply: Promise<unknown>, settings: Settings, backend: Backend): Promise<Verdict | 'answered'> {
  const over = new AbortController();
  const answered = reply.then(() => 'answered' as const);
  return Promise.race([answered, ask(settings, backend, over.signal)]).finally(() => over.abort());
}
