import type { FastifyBaseLogger, FastifyInstance } from 'fastify';
import { sendHealth } from './healthcheck.js';

/** A server with only `/healthcheck`. Fastify is loaded here, since most workers serve no HTTP. */
export async function createWorkerProbe(logger: FastifyBaseLogger, healthy: () => boolean): Promise<FastifyInstance> {
  const { fastify, LogController } = await import('fastify');
  const logController = new LogController({ disableRequestLogging: true });
  const app = fastify({ loggerInstance: logger, logController, forceCloseConnections: true });
  app.get('/healthcheck', (_, reply) => sendHealth(reply, { worker: healthy() }));
  return app;
}
