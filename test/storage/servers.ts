import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished, vi } from 'vitest';
import { createS3Storage } from '../../src/storage/s3-storage.js';
import { s3Env } from '../support/s3.js';

/** A server that answers as `handle` does, until the test ends. Gives its port. */
export async function serveForTest(handle) {
  const server = createServer(handle).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return server.address().port;
}

/** Passes a request on to a port, and gives the whole reply. */
export async function forward(port, { method, url: path, headers }, body) {
  const [reply] = await once(request({ host: '127.0.0.1', port, method, path, headers }).end(body), 'response');
  return { status: reply.statusCode, headers: reply.headers, body: await buffer(reply) };
}

/** Storage whose endpoint answers as `handle` does. */
export async function storageAt(handle, env = {}) {
  const port = await serveForTest(handle);
  for (const [name, value] of Object.entries({ ...s3Env(port), ...env })) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
  return Object.assign(createS3Storage(), { endpoint: `http://127.0.0.1:${port}` });
}
