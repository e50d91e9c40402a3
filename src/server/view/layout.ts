import type { FastifyReply } from 'fastify';
import type { ServerContext } from '../context.js';
import { LOGO, SCRIPT, STYLE } from './assets.js';
import { type Html, html } from './html.js';

export interface Page {
  title: string;
  body: Html;
  /** How often the page brings itself up to date. Absent: never. */
  refreshMs?: number;
  /** The reader may not be signed in, so the header tells nothing of the project. */
  bare?: boolean;
}

export function sendPage(reply: FastifyReply, context: ServerContext, page: Page): FastifyReply {
  const isReader = reply.request.role === 'reader';
  const document = html`<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${page.title} · Tidemark</title>
  <link rel="icon" href="data:image/svg+xml,${encodeURIComponent(LOGO.markup)}">
  ${STYLE}
</head>
<body${isReader && html` class="read-only"`}>
  <a class="skip" href="#main">Skip to the content</a>
  <header class="top">
    <a class="brand" href="/"><span aria-hidden="true">${LOGO}</span>Tidemark</a>
    ${!page.bare && navigation(context, isReader)}
  </header>
  <p id="outdated" class="notice warn" role="status" hidden>The server does not answer. This page may be out of date.</p>
  <main id="main" data-refresh="${page.refreshMs ?? 0}">${page.body}</main>
  ${SCRIPT}
</body>
</html>`;
  return reply.type('text/html; charset=utf-8').send(document.markup);
}

function navigation({ project, tokens }: ServerContext, isReader: boolean): Html {
  return html`<span class="tag" title="Environment">${project.env}</span>
    ${isReader && html`<span class="tag">read only</span>`}
    <nav aria-label="Site">
      <a href="/">Overview</a>
      <a class="wide" href="/api/v1/openapi.json">API</a>
      <a class="wide" href="/metrics">Metrics</a>
      ${tokens.areNeeded && html`<form method="post" action="/sign-out"><button class="link">Sign out</button></form>`}
    </nav>`;
}
