import type { FastifyRequest } from 'fastify';
import { messageOf } from '../../support/errors.js';
import type { ServerContext } from '../context.js';
import { HttpError } from '../http-error.js';
import type { Routes } from '../routes.js';
import { actionRoutes } from './actions.js';
import { datasetRoutes } from './datasets.js';
import { jobRoutes } from './jobs.js';
import { publicBody } from './public-body.js';
import { runRoutes } from './runs.js';

export async function api(app: Routes, context: ServerContext): Promise<void> {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'string' }, async (request: FastifyRequest, body: string) =>
    parseBody(request.headers['content-type'], body),
  );

  app.addHook('preSerialization', async (_request, _reply, body) => publicBody(body));
  addRoutes(app, context);

  // The generator is loaded on request, so that a scheduler whose document nobody reads does not hold it.
  let document: object | undefined;
  app.get('/openapi.json', async () => {
    const { openApiDocument } = await import('./openapi.js');
    document ??= await openApiDocument((scope) => addRoutes(scope, context), app.prefix, context.tokens.areNeeded);
    return document;
  });
}

function addRoutes(app: Routes, context: ServerContext): void {
  jobRoutes(app, context);
  runRoutes(app, context);
  actionRoutes(app, context);
  datasetRoutes(app, context);
}

/** Clients label an empty body with all sorts of types, and it is no body under any of them. */
function parseBody(type: string | undefined, body: string): unknown {
  if (body === '') return undefined;
  if (!/^application\/json\s*(;|$)/i.test(type ?? '')) {
    throw new HttpError(415, `The body must be JSON, sent as "Content-Type: application/json" (found: ${type}).`);
  }
  try {
    return JSON.parse(body);
  } catch (error) {
    throw new HttpError(400, `The body is not JSON: ${messageOf(error)}.`);
  }
}
