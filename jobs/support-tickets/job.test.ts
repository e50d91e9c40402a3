import { once } from 'node:events';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { ticketPages } from './pages.js';
import { helpdesk } from './sample/helpdesk.mjs';

beforeAll(() => once(helpdesk.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => void helpdesk.close());

async function idsByPage(key, since?) {
  const pages = [];
  for await (const page of ticketPages(`http://127.0.0.1:${helpdesk.address().port}`, key, since, undefined))
    pages.push(page.map(({ id }) => id));
  return pages;
}

it('follows the pages to the last', async () => {
  expect(await idsByPage('sample-key')).toEqual([[1, 2], [3, 4], [5]]);
});

it('asks only for what has changed', async () => {
  expect(await idsByPage('sample-key', '2026-01-05T09:03:00.000000Z')).toEqual([[4, 5]]);
});

it('says that the key was refused', async () => {
  await expect(idsByPage('wrong')).rejects.toThrow('refused HELPDESK_KEY');
});
