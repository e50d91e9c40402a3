import swagger from '@fastify/swagger';
import type { FastifyRequest } from 'fastify';
import { messageOf } from '../../support/errors.js';
import { installedVersion } from '../../support/install.js';
import type { ServerContext } from '../context.js';
import { HttpError } from '../http-error.js';
import type { Routes } from '../routes.js';
import { actionRoutes } from './actions.js';
import { datasetRoutes } from './datasets.js';
import { jobRoutes } from './jobs.js';
import { runRoutes } from './runs.js';
import { object, text } from './shape.js';

interface OpenApi {
  paths: Record<string, { post?: { requestBody?: RequestBody } }>;
}

interface RequestBody {
  required: boolean;
  content: Record<string, { schema: { required?: string[] } }>;
}

const ERROR = object({ error: object({ code: text(), message: text() }) });

export async function api(app: Routes, context: ServerContext): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Tidemark', version: installedVersion() },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
      security: context.token ? [{ token: [] }] : [],
    },
    transform: ({ schema, url }) => ({
      url,
      schema: {
        ...schema,
        response: Object.assign({ default: { ...ERROR, description: 'An error' } }, schema.response),
      },
    }),
  });

  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'string' }, async (request: FastifyRequest, body: string) =>
    parseBody(request.headers['content-type'], body),
  );

  app.get('/openapi.json', { schema: { hide: true } }, () => withOptionalBodies(app.swagger() as OpenApi));
  jobRoutes(app, context);
  runRoutes(app, context);
  actionRoutes(app, context);
  datasetRoutes(app, context);
}

/** The generator calls every body required, even one that needs no field. */
function withOptionalBodies(document: OpenApi): OpenApi {
  for (const { post } of Object.values(document.paths)) {
    const body = post?.requestBody;
    if (body) body.required = Object.values(body.content).some(({ schema }) => schema.required?.length);
  }
  return document;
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
