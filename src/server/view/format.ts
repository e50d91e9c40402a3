import { formatDuration } from '../../support/duration.js';
import { hideInName, hideInValue } from '../../support/hiding/hide.js';
import { type Html, html } from './html.js';

/** `2026-01-31 09:00:00 UTC` */
export function formatTime(at: number): string {
  return `${new Date(at).toISOString().slice(0, 19).replace('T', ' ')} UTC`;
}

export function absoluteTime(at: number): Html {
  return html`<time datetime="${new Date(at).toISOString()}">${formatTime(at)}</time>`;
}

/** `3m ago` or `in 2h`, with the full time on hover. */
export function relativeTime(at: number, now: number): Html {
  const seconds = Math.round(Math.abs(now - at) / 1000);
  const span = formatDuration(1000 * (seconds < 60 ? seconds : seconds - (seconds % 60)));
  const words = seconds === 0 ? 'now' : at < now ? `${span} ago` : `in ${span}`;
  return html`<time datetime="${new Date(at).toISOString()}" title="${formatTime(at)}">${words}</time>`;
}

/** Lets a path or a dotted name wrap between its parts rather than inside one. */
export function breakable(text: string): Html {
  return html`${hideInName(text)
    .split(/(?<=[/.])/)
    .map((part) => html`${part}<wbr>`)}`;
}

/** The start of a text that may be long, for a place where it must stay short. */
export function clip(text: string, most: number): string {
  const start = hideInValue(text.slice(0, most));
  return text.length > most ? `${start}…` : start;
}
