import swagger from '@fastify/swagger';
import Fastify from 'fastify';
import { installedVersion } from '../../support/install.js';
import type { Routes } from '../routes.js';
import { object, text } from './shape.js';

interface OpenApi {
  paths: Record<string, { post?: { requestBody?: RequestBody } }>;
}

interface RequestBody {
  required: boolean;
  content: Record<string, { schema: { required?: string[] } }>;
}

const ERROR = object({ error: object({ code: text(), message: text() }) });

/** Describes routes by adding them to a server that never listens. */
export async function openApiDocument(
  addRoutes: (app: Routes) => void,
  prefix: string,
  secured: boolean,
): Promise<object> {
  const app = Fastify();
  app.setValidatorCompiler(() => () => true).setSerializerCompiler(() => JSON.stringify);
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Tidemark', version: installedVersion() },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
      security: secured ? [{ token: [] }] : [],
    },
    transform: ({ schema, url }) => ({
      url,
      schema: {
        ...schema,
        response: Object.assign({ default: { ...ERROR, description: 'An error' } }, schema.response),
      },
    }),
  });
  await app.register(async (scope) => addRoutes(scope), { prefix });
  await app.ready();
  return withOptionalBodies(app.swagger() as OpenApi);
}

/** The generator calls every body required, even one that needs no field. */
function withOptionalBodies(document: OpenApi): OpenApi {
  for (const { post } of Object.values(document.paths)) {
    const body = post?.requestBody;
    if (body) body.required = Object.values(body.content).some(({ schema }) => schema.required?.length);
  }
  return document;
}
