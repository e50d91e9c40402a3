import Fastify, { type FastifyBaseLogger, type FastifyInstance, LogController } from 'fastify';
import { guard } from './access/guard.js';
import { type Keys, readKeys } from './access/keys.js';
import { Tokens } from './access/tokens.js';
import { api } from './api/api.js';
import type { ServerContext } from './context.js';
import { healthcheckRoute } from './healthcheck.js';
import { HttpError } from './http-error.js';
import { metricsRoute } from './metrics-route.js';
import { pages } from './pages/pages.js';
import { pingRoutes } from './ping/ping-routes.js';
import { runbookRoute } from './runbook-route.js';
import { sendError } from './send-error.js';
import { compileValidator } from './validator.js';
import { CONTENT_SECURITY_POLICY } from './view/assets.js';

export interface ServerOptions extends Omit<ServerContext, 'tokens'>, Keys {
  logger: FastifyBaseLogger;
  /** Whether the scheduler's loop is turning. */
  healthy(): boolean;
}

const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': CONTENT_SECURITY_POLICY,
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

// Fastify's own compilers would load at once and cost an idle scheduler 10 MB. Its types admit no others.
const COMPILERS: object = { buildValidator: () => compileValidator, buildSerializer: () => () => JSON.stringify };

export async function createServer({ logger, healthy, ...options }: ServerOptions): Promise<FastifyInstance> {
  const { project, store, clock } = options;
  const keys = readKeys(options, project.root);
  const context = { project, store, clock, tokens: new Tokens(keys), pingKey: keys.pingKey };
  const app = Fastify({
    loggerInstance: logger,
    logController: new LogController({ disableRequestLogging: true }),
    bodyLimit: 64 * 1024,
    requestTimeout: 30_000,
    // A download in progress must not hold up a shutdown.
    forceCloseConnections: true,
    routerOptions: { maxParamLength: 500 },
    frameworkErrors: (error, request, reply) => sendError(context, error, request, reply),
    schemaController: { compilersFactory: COMPILERS },
  });

  app.addHook('onRequest', async (_request, reply) => void reply.headers(HEADERS));
  guard(app, context);
  app.setErrorHandler((error, request, reply) => sendError(context, error, request, reply));
  app.setNotFoundHandler(({ method, url }) => {
    throw new HttpError(404, `Nothing answers ${method} ${url}. /api/v1/openapi.json lists the API's routes.`);
  });

  metricsRoute(app, context, healthy);
  runbookRoute(app, context);
  healthcheckRoute(app, context.store, healthy);
  await app.register((scope) => pingRoutes(scope, context));
  await app.register((scope) => api(scope, context), { prefix: '/api/v1' });
  await app.register((scope) => pages(scope, context));
  return app;
}
