import type { FastifyInstance } from 'fastify';
import { createMetrics } from '../metrics/create-metrics.js';
import { formatDuration } from '../support/duration.js';
import { resolvesWithin } from '../support/resolves-within.js';
import type { ServerContext } from './context.js';
import { HttpError } from './http-error.js';

// Below the 10 seconds that Prometheus waits, so that the cause is logged and the failure is counted.
const STATE_TIMEOUT_MS = 8000;

/** Serves the metrics, and counts every request in them. */
export function metricsRoute(app: FastifyInstance, { store, project }: ServerContext, healthy?: () => boolean): void {
  const metrics = createMetrics(store, project, healthy);

  app.addHook('onResponse', async ({ method, routeOptions }, reply) => {
    // A path as requested would let any client make up new series.
    const path = routeOptions.url ?? 'unmatched';
    metrics.observeRequest({ method, path, code: reply.statusCode, seconds: reply.elapsedTime / 1000 });
  });

  app.get('/metrics', async (request, reply) => {
    const text = metrics.render();
    if (await resolvesWithin(text, STATE_TIMEOUT_MS)) return reply.type(metrics.contentType).send(await text);
    // A scrape without the jobs would look like one where all is well, and would resolve their alerts.
    const message = `The metrics cannot be given: the state did not answer in ${formatDuration(STATE_TIMEOUT_MS)}.`;
    request.log.error(message);
    throw new HttpError(503, message);
  });
}
