import type { FastifyInstance } from 'fastify';
import type { ServerContext } from '../context.js';
import { type AccessPolicy, closedBecause, refusal } from './refusal.js';

/** Pings have a key of their own, and the runbook is the same for every project. */
const OPEN_ROUTES = /^\/(metrics|healthcheck|ping\/\*|runbook(\/.*)?)$/;

/** Closed by default: a route that is added later is guarded without asking for it. */
export function guard(app: FastifyInstance, { project, token, clock }: ServerContext): void {
  const policy: AccessPolicy = { token, boundTo: project.host, publicUrl: project.publicUrl };

  app.server.on('listening', () => {
    const address = app.server.address();
    if (address && typeof address === 'object') policy.boundTo = address.address;
    const closed = closedBecause(policy);
    if (closed) app.log.warn(closed);
  });

  app.addHook('onRequest', async ({ method, headers, routeOptions }) => {
    const route = routeOptions.url ?? '';
    if (OPEN_ROUTES.test(route)) return;
    const refused = refusal(policy, { method, headers, signingIn: route === '/sign-in' }, clock.now());
    if (refused) throw refused;
  });
}
