import type { FastifyReply } from 'fastify';
import { HttpError } from './http-error.js';

/** Aborts once the response is over, whether it was sent or the client left. */
export function whileConnected({ raw }: FastifyReply): AbortSignal {
  const connection = new AbortController();
  const end = (): void => connection.abort(new HttpError(408, 'The connection has closed.'));
  if (raw.destroyed) end();
  else raw.once('close', end);
  return connection.signal;
}
