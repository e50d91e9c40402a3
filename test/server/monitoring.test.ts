import { expect, it } from 'vitest';
import { manifestOf } from '../support/manifest.js';
import { finishRun } from '../support/runs.js';
import { openTestServer } from '../support/server.js';

it('is healthy only while the loop and the store are', async () => {
  let turning = true;
  const { get, store } = await openTestServer({ healthy: () => turning });
  const check = async () => {
    const response = await get('/healthcheck');
    return [response.statusCode, response.json().checks];
  };
  expect(await check()).toEqual([200, { scheduler: 'ok', store: 'ok' }]);
  turning = false;
  expect(await check()).toEqual([503, { scheduler: 'failing', store: 'ok' }]);
  turning = true;
  await store.db.schema.alterTable('jobs').renameTo('lost').execute();
  expect(await check()).toEqual([503, { scheduler: 'ok', store: 'failing' }]);
});

it("serves the jobs' metrics, and counts requests by the route's pattern", async () => {
  const { get, store } = await openTestServer({ jobs: [manifestOf('orders')] });
  await finishRun(store, 'orders');
  for (const path of ['/api/v1/runs/1', '/api/v1/runs/2', '/made-up-1', '/made-up-2']) await get(path);
  await get('/', { host: 'other.example' });
  const { body, headers } = await get('/metrics');
  expect(headers['content-type']).toContain('text/plain');
  expect(body).toMatch(/^job_last_success_unixtime\{job_name="orders"/m);
  expect(body.match(/^http_requests_total.*/gm)).toEqual([
    'http_requests_total{method="GET",path="/api/v1/runs/:runId",code="200"} 1',
    'http_requests_total{method="GET",path="/api/v1/runs/:runId",code="404"} 1',
    'http_requests_total{method="GET",path="unmatched",code="404"} 2',
    'http_requests_total{method="GET",path="/",code="403"} 1',
  ]);
});

it('tells a client nothing of an unforeseen error, and logs it', async () => {
  const { get, store, logged } = await openTestServer();
  await store.db.schema.alterTable('jobs').renameTo('lost').execute();
  const response = await get('/api/v1/jobs');
  expect(response.statusCode).toBe(500);
  expect(response.body).not.toContain('no such table');
  expect(JSON.stringify(logged)).toContain('no such table');
});
