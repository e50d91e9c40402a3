import type { FastifyInstance } from 'fastify';
import { createMetrics } from '../metrics/create-metrics.js';
import type { ServerContext } from './context.js';

/** Serves the metrics, and counts every request in them. */
export function metricsRoute(app: FastifyInstance, { store, project }: ServerContext): void {
  const metrics = createMetrics(store, project);

  app.addHook('onResponse', async ({ method, routeOptions }, reply) => {
    // A path as requested would let any client make up new series.
    const path = routeOptions.url ?? 'unmatched';
    metrics.observeRequest({ method, path, code: reply.statusCode, seconds: reply.elapsedTime / 1000 });
  });

  app.get('/metrics', async (_request, reply) => reply.type(metrics.contentType).send(await metrics.render()));
}
