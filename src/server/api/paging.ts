import { integer, list, nullable, object, type Shape, text } from './shape.js';

export interface PageOf<T> {
  items: T[];
  next: string | null;
}

export const limit = integer({ minimum: 1, maximum: 1000, default: 100, description: 'The most items to give.' });

/** Numbers runs, versions and log lines. PostgreSQL refuses to compare those with anything larger. */
export const serial = (description?: string, minimum = 1): Shape<number> =>
  integer({ minimum, maximum: 2 ** 31 - 2, description });

export function pageShape<T>(item: Shape<T>): Shape<PageOf<T>> {
  return object({ items: list(item), next: nullable(text({ description: 'The path of the next page.' })) });
}

/** Takes what was read with a limit one higher than asked for: the extra item shows that there is a next page. */
export function pageOf<T>(
  request: { url: string; query: { limit: number } },
  read: T[],
  cursorAfter: (last: T) => Record<string, string | number>,
): PageOf<T> {
  const items = read.slice(0, request.query.limit);
  const last = items.at(-1);
  if (last === undefined || read.length === items.length) return { items, next: null };
  const url = new URL(request.url, 'http://localhost');
  for (const [name, value] of Object.entries(cursorAfter(last))) url.searchParams.set(name, String(value));
  return { items, next: url.pathname + url.search };
}

/** A page of a list that is held whole, for the lists that are as long as the project is large. */
export function pageByName<T extends { name: string }>(
  request: { url: string; query: { limit: number; after?: string } },
  all: T[],
): PageOf<T> {
  const { after = '' } = request.query;
  const rest = all.filter(({ name }) => name > after).sort((a, b) => (a.name < b.name ? -1 : 1));
  return pageOf(request, rest, ({ name }) => ({ after: name }));
}

export const byName = object({ limit }, { after: text({ description: 'Only names that sort after this one.' }) });
