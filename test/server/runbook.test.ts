import { expect, it } from 'vitest';
import { openTestServer } from '../support/server.js';

it('serves the runbook without the token, and each of its links leads to a section', async () => {
  const { get } = await openTestServer({ token: 'sesame' });
  const { body, statusCode } = await get('/runbook');
  expect([statusCode, (await get('/')).statusCode]).toEqual([200, 401]);

  const links = [...body.slice(body.indexOf('<article')).matchAll(/href="([^"#]*)#?([^"]*)"/g)];
  expect(links.map(([, path]) => path)).toContain('/runbook/drift');
  for (const [, path, section] of links) {
    expect((await get(path || '/runbook')).body, path).toContain(section ? `id="${section}"` : '<article');
  }
});

it.each(['nothing', '..%2FREADME', 'alerts.md'])('has no page %s', async (page) => {
  const { get } = await openTestServer();
  expect((await get(`/runbook/${page}`)).statusCode).toBe(404);
});
