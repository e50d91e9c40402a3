import type { FastifyInstance } from 'fastify';
import type { ServerContext } from '../context.js';
import { HttpError } from '../http-error.js';
import { type AccessPolicy, admit, closedBecause } from './refusal.js';
import type { Role } from './tokens.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** Absent on the routes that need no token. */
    role?: Role;
  }
}

/** Pings have a key of their own, and the runbook is the same for every project. */
const OPEN_ROUTES = /^\/(metrics|healthcheck|ping\/\*|runbook(\/.*)?)$/;

/** Closed by default: a route that is added later is guarded without asking for it. */
export function guard(app: FastifyInstance, { project, tokens, clock }: ServerContext): void {
  const policy: AccessPolicy = { tokens, boundTo: project.host, publicUrl: project.publicUrl };

  app.server.on('listening', () => {
    const address = app.server.address();
    if (address && typeof address === 'object') policy.boundTo = address.address;
    const closed = closedBecause(policy);
    if (closed) app.log.warn(closed);
  });

  app.decorateRequest('role');
  app.addHook('onRequest', async (request) => {
    const { method, headers, ip: from, routeOptions } = request;
    const route = routeOptions.url ?? '';
    if (OPEN_ROUTES.test(route)) return;
    request.role = admit(policy, { method, headers, from, signingIn: route === '/sign-in' }, clock.now());
    if (request.role === 'reader' && method !== 'GET' && method !== 'HEAD' && route !== '/sign-out')
      throw new HttpError(403, 'The read-only token changes nothing. This needs TIDEMARK_TOKEN.');
  });
}
