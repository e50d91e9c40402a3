import type { Json } from '../../support/json.js';
import { clip } from './format.js';
import { type Content, type Html, html } from './html.js';
import { datasetPath, jobPath, runPath } from './paths.js';

export type Tone = 'good' | 'warn' | 'bad' | 'busy' | 'quiet';

export const NONE = html`<span class="muted">–</span>`;

export function card(title: string, body: Content, aside?: Content): Html {
  return html`<section class="card" aria-label="${title}">
    <header><h2>${title}</h2><div class="muted">${aside}</div></header>${body}
  </section>`;
}

export function heading(kind: Content, title: Content, subtitle: Content, actions: Content): Html {
  return html`<div class="heading">
    <div><div class="muted">${kind}</div><div class="row">${title}</div><div class="muted">${subtitle}</div></div>
    <div class="row actions">${actions}</div>
  </div>`;
}

/** Leaves out the facts that have no value. */
export function facts(entries: Record<string, Content>): Html {
  const known = Object.entries(entries).filter(([, value]) => value || value === 0);
  return html`<dl class="card facts">${known.map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;
}

export function notice(tone: Tone, title: string, body: Content): Html {
  return html`<section class="notice ${tone}" aria-label="${title}"><h2>${title}</h2>${body}</section>`;
}

/** Always an element, so that a notice that comes or goes does not shift what a refresh compares. */
export function notices(all: Content[]): Html {
  return html`<div class="notices">${all}</div>`;
}

export function status(tone: Tone, label: string): Html {
  return html`<span class="status ${tone}">${label}</span>`;
}

export function action(path: string, label: string, style?: 'primary'): Html {
  return html`<form method="post" action="${path}"><button class="${style}">${label}</button></form>`;
}

export function remark(text: Content): Html {
  return html`<p class="muted">${text}</p>`;
}

export function joined(items: Content[], separator = ', '): Content {
  return items.length > 0 && items.map((item, at) => [at > 0 && separator, item]);
}

/** A value from the user's data. */
export function dataValue(value: Json | undefined): Html {
  if (value === null || value === undefined) return html`<i class="muted">null</i>`;
  return html`<span class="value">${clip(typeof value === 'string' ? value : JSON.stringify(value), 300)}</span>`;
}

export const jobLink = (name: string): Html => html`<a class="name" href="${jobPath(name)}">${name}</a>`;
export const runLink = (runId: number): Html => html`<a class="name" href="${runPath(runId)}">Run ${runId}</a>`;

export function datasetLink(name: string, version?: number): Html {
  if (version === undefined) return html`<a class="name" href="${datasetPath(name)}">${name}</a>`;
  return html`<a class="name" href="${datasetPath(name)}?version=${version}">${name}, version ${version}</a>`;
}
