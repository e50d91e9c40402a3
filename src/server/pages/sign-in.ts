import { SIGNED_OUT_COOKIE } from '../access/session.js';
import { object, text } from '../api/shape.js';
import type { ServerContext } from '../context.js';
import type { Routes } from '../routes.js';
import { html } from '../view/html.js';
import { type Page, sendPage } from '../view/layout.js';

// Browsers read "//host" and "/\host" as another site.
const OWN_PATH = /^\/(?![/\\])[!-~]*$/;

export function signInPages(app: Routes, context: ServerContext): void {
  const { tokens, clock, project } = context;

  app.get('/sign-in', (_request, reply) =>
    tokens.areNeeded ? sendPage(reply, context, signInPage('/')) : reply.redirect('/'),
  );

  const body = object({ token: text(), next: text({ default: '/' }) });
  app.post('/sign-in', { schema: { body } }, (request, reply) => {
    if (!tokens.areNeeded) return reply.redirect('/', 303);
    const next = OWN_PATH.test(request.body.next) ? request.body.next : '/';
    const secure = (request.headers.origin ?? project.publicUrl ?? '').startsWith('https:');
    const cookie = tokens.signIn(request.body.token.trim(), request.ip, clock.now(), secure);
    if (!cookie) {
      request.log.warn({ from: request.ip }, 'A sign-in with a wrong token was refused');
      return sendPage(reply.code(401), context, signInPage(next, 'That is not the token of this server.'));
    }
    return reply.header('set-cookie', cookie).redirect(next, 303);
  });

  app.post('/sign-out', (_request, reply) => reply.header('set-cookie', SIGNED_OUT_COOKIE).redirect('/sign-in', 303));
}

export function signInPage(next: string, fault?: string): Page {
  const body = html`<form class="card alone" method="post" action="/sign-in">
    <h1>Sign in</h1>
    ${fault && html`<p class="notice bad" role="alert">${fault}</p>`}
    <input type="hidden" name="next" value="${next}">
    <label>Token <input type="password" name="token" autocomplete="current-password" required autofocus></label>
    <p class="muted">The value of <code>TIDEMARK_TOKEN</code> on this server, or of <code>TIDEMARK_READ_TOKEN</code> to look only.</p>
    <button class="primary">Sign in</button>
  </form>`;
  return { title: 'Sign in', body, bare: true };
}
