import { STATUS_CODES } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { hideIn } from '../support/hiding/hide.js';
import type { ServerContext } from './context.js';
import { HttpError, problemOf } from './http-error.js';
import { signInPage } from './pages/sign-in.js';
import { html } from './view/html.js';
import { sendPage } from './view/layout.js';

/** A browser that asked for a page gets one; all else gets the API's one error shape. */
export function sendError(context: ServerContext, error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const { status, code, message } = hideIn(problemOf(error));
  if (status === 500 && !(error instanceof HttpError))
    request.log.error({ err: error }, `${request.method} ${request.routeOptions.url} failed`);
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  if (error instanceof HttpError && error.retryAfterSeconds) reply.header('retry-after', error.retryAfterSeconds);
  reply.code(status).removeHeader('content-disposition');

  if (request.url.startsWith('/api/') || !request.headers.accept?.includes('text/html')) {
    reply.type('application/json').send({ error: { code, message } });
  } else if (status === 401) {
    sendPage(reply, context, signInPage(request.method === 'GET' ? request.url : '/'));
  } else {
    const title = STATUS_CODES[status] ?? 'Error';
    const body = html`<section class="card alone">
      <h1>${title}</h1>
      <p class="prose">${message}</p>
      <p><a href="/">Back to the overview</a></p>
    </section>`;
    sendPage(reply, context, { title, body, bare: true });
  }
}
