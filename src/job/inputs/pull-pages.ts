import type { Page } from '../../ingest/load-pages.js';
import { messageOf, PermanentError, TidemarkError } from '../../support/errors.js';
import { plural } from '../../support/plural.js';
import { resolvesWithin } from '../../support/resolves-within.js';

// A generator that is waiting for something can close only once that has come.
const CLOSE_MS = 2000;

function iteratorOf(pages: unknown): AsyncIterator<unknown> | Iterator<unknown> {
  const object = Object(pages);
  const iterator = (object[Symbol.asyncIterator] ?? object[Symbol.iterator])?.call(object);
  if (iterator) return iterator;
  // It is not waited for, so its failure must not end the process.
  if (pages instanceof Promise) pages.catch(() => {});
  throw new PermanentError('its function is no generator. Write "async function* (ctx) { yield rows; }".');
}

function checkPage(page: unknown): Page {
  const isTable = typeof Object(page).numRows === 'number' && 'schema' in Object(page);
  if (Array.isArray(page) || isTable) return page as Page;
  const what = page === null || page === undefined ? page : typeof page === 'object' ? 'an object' : `a ${typeof page}`;
  throw new PermanentError(`it yielded ${what}; expected an array of rows or an Arrow table. Yield one row as [row].`);
}

/** Any error but Tidemark's own stays as the cause, for its stack. `fetch` says only in a cause what went wrong. */
function failure(error: unknown, input: string, place: string): Error {
  if (error instanceof TidemarkError) return Object.assign(error, { message: `${place}: ${error.message}` });
  const cause = error instanceof Error && error.cause instanceof Error ? ` (${error.cause.message})` : '';
  return new Error(`input "${input}": ${place}: ${messageOf(error)}${cause}`, { cause: error });
}

/** The pages of a user's generator. It is closed however the reading ends, and an abort does not wait for a page. */
export async function* pullPages(start: () => unknown, input: string, signal: AbortSignal): AsyncGenerator<Page> {
  let iterator: ReturnType<typeof iteratorOf> | undefined;
  let [pages, rows] = [0, 0];
  const next = async (): Promise<Page | undefined> => {
    iterator ??= iteratorOf(start());
    const { done, value } = await iterator.next();
    return done ? undefined : checkPage(value);
  };
  // One race for all pages would keep every one of them.
  let abort = (): void => {};
  const onAbort = (): void => abort();
  signal.addEventListener('abort', onAbort);
  try {
    for (;;) {
      signal.throwIfAborted();
      const page = await new Promise<Page | undefined>((resolve, reject) => {
        abort = () => reject(signal.reason);
        const place = (): string => `the source failed on page ${pages + 1}, after ${plural(rows, 'row')}`;
        next().then(resolve, (error) => reject(failure(error, input, place())));
      });
      if (!page) return;
      [pages, rows] = [pages + 1, rows + ('numRows' in page ? page.numRows : page.length)];
      yield page;
    }
  } finally {
    signal.removeEventListener('abort', onAbort);
    await resolvesWithin(Promise.allSettled([(async () => iterator?.return?.())()]), CLOSE_MS);
  }
}
