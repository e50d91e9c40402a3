import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FastifyInstance } from 'fastify';
import { found, NotFoundError } from '../support/errors.js';
import { installRoot } from '../support/install.js';
import type { ServerContext } from './context.js';
import { html } from './view/html.js';
import { type Page, sendPage } from './view/layout.js';

const DOCS = join(installRoot, 'docs');
const RUNBOOK = 'alerts';

/** Serves the runbook that alerts link to, and the other shipped docs that it links to. None tells of the project. */
export function runbookRoute(app: FastifyInstance, context: ServerContext): void {
  const rendered = new Map<string, Page>();
  const pageOf = async (name: string): Promise<Page> => {
    const page = rendered.get(name) ?? (await renderPage(name));
    rendered.set(name, page);
    return page;
  };
  app.get('/runbook', async (_request, reply) => sendPage(reply, context, await pageOf(RUNBOOK)));
  app.get<{ Params: { page: string } }>('/runbook/:page', async ({ params }, reply) =>
    sendPage(reply, context, await pageOf(params.page || RUNBOOK)),
  );
}

async function renderPage(name: string): Promise<Page> {
  const names = readdirSync(DOCS).flatMap((file) => /^(.+)\.md$/.exec(file)?.[1] ?? []);
  if (!names.includes(name)) throw new NotFoundError(`The docs have no page "${name}" ${found(names)}.`);
  const resolve = (href: string): string | undefined => {
    if (/^(#|https?:)/.test(href)) return href;
    const [, page = '', section = ''] = /^([\w-]+)\.md(#.*)?$/.exec(href) ?? [];
    return names.includes(page) ? `/runbook/${page}${section}` : undefined;
  };
  const source = readFileSync(join(DOCS, `${name}.md`), 'utf8');
  const { renderMarkdown } = await import('./view/markdown.js');
  const body = html`<article class="card manual">${renderMarkdown(source, resolve)}</article>`;
  return { title: /^# (.+)/.exec(source)?.[1] ?? name, body, bare: true };
}
