import type { ServerContext } from '../context.js';
import type { Routes } from '../routes.js';
import { signInPages } from './sign-in.js';

export async function pages(app: Routes, context: ServerContext): Promise<void> {
  app.addContentTypeParser('application/x-www-form-urlencoded', { parseAs: 'string' }, (_request, body, done) =>
    done(null, Object.fromEntries(new URLSearchParams(String(body)))),
  );
  signInPages(app, context);
}
