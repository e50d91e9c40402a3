import { connect as openSocket } from 'node:net';
import pg from 'pg';
import { codeOf, messageOf } from '../support/errors.js';
import { resolvesWithin } from '../support/resolves-within.js';
import { connectionFault } from './errors.js';
import type { Settings } from './settings.js';

const CLIENT_DEFAULTS = { application_name: 'tidemark', keepAlive: true, keepAliveInitialDelayMillis: 10_000 };
const AS_TEXT = { getTypeParser: () => String } as pg.CustomTypesConfig;
const CANCEL_REQUEST = 80_877_102;

/** Waits for nothing, where the driver's own `end` waits for the server to hang up. */
export function hangUp(client: pg.Client): void {
  client.end().catch(() => {});
  client.connection.stream.destroy();
}

async function attempt(config: pg.ClientConfig, connectMs: number, signal?: AbortSignal): Promise<pg.Client> {
  const client = new pg.Client({ ...CLIENT_DEFAULTS, ...config });
  // Unheard, this event would end the process.
  client.on('error', () => {});
  const abort = (): void => void client.connection.stream.destroy();
  signal?.throwIfAborted();
  signal?.addEventListener('abort', abort);
  try {
    if (await resolvesWithin(client.connect(), connectMs)) return client;
    throw connectionFault('ETIMEDOUT', `no connection within ${connectMs / 1000} s`);
  } catch (error) {
    hangUp(client);
    if (!client.password && /^SASL/.test(messageOf(error)))
      throw Object.assign(new Error('it asks for one, and none was given'), { code: '28P01' });
    throw error;
  } finally {
    signal?.removeEventListener('abort', abort);
  }
}

/** Without `types`, the client gives every value as text. */
export async function connect(
  { attempts, connectMs }: Settings,
  signal?: AbortSignal,
  types = AS_TEXT,
): Promise<pg.Client> {
  let failure: unknown;
  for (const connectionString of attempts) {
    try {
      return await attempt({ connectionString, types }, connectMs, signal);
    } catch (error) {
      // A server without TLS gives no code, and has less to tell than one that refused the user.
      if (codeOf(error) || !codeOf(failure)) failure = error;
      if (!/^(28000|08P01|ERR_SSL.*|ECONNRESET|)$/.test(codeOf(error) ?? '')) break;
    }
  }
  throw failure;
}

/** A server notices a closed connection only when it next writes to it, and holds its locks until then. */
export async function cancelStatement(client: pg.Client): Promise<void> {
  const { host, port, processID, secretKey } = client as pg.Client & { processID: number; secretKey: number };
  const request = Buffer.alloc(16);
  for (const [at, word] of [16, CANCEL_REQUEST, processID, secretKey].entries()) request.writeInt32BE(word, at * 4);
  const socket = host.startsWith('/') ? openSocket(`${host}/.s.PGSQL.${port}`) : openSocket(port, host);
  socket.on('error', () => {}).write(request);
  await resolvesWithin(new Promise((resolve) => socket.resume().on('close', resolve)), 1000);
  socket.destroy();
}
