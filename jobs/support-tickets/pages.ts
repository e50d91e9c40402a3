import { PermanentError } from 'tidemark';

interface Page {
  tickets: Record<string, unknown>[];
  /** What to ask for next. The last page has none. */
  next?: string;
}

/** The tickets that changed at `since` or later, a page at a time. */
export async function* ticketPages(base: string, key: string, since: string | undefined, signal: AbortSignal) {
  const url = new URL('/tickets', base);
  if (since) url.searchParams.set('since', since);
  for (;;) {
    const response = await fetch(url, { headers: { authorization: `Bearer ${key}` }, signal });
    if (response.status === 401) throw new PermanentError('The help desk refused HELPDESK_KEY.');
    if (!response.ok) throw new Error(`The help desk answered ${response.status}.`);
    const { tickets, next } = (await response.json()) as Page;
    yield tickets;
    if (!next) return;
    url.searchParams.set('page', next);
  }
}
