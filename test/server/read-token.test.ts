import { col, dataset, schema, t } from 'tidemark';
import { describe, expect, it } from 'vitest';
import { sessionCookie } from '../../src/server/access/session.js';
import { appendLog } from '../../src/state/runs/logs.js';
import { listRuns } from '../../src/state/runs/read-runs.js';
import { changing, openShop, ordersOf } from '../drift/shop.js';
import { manifestOf } from '../support/manifest.js';
import { finishRun, register } from '../support/runs.js';
import { openTestServer } from '../support/server.js';

const keys = { token: 'correct-horse', readToken: 'battery-staple' };
const bearer = (token) => ({ authorization: `Bearer ${token}` });
const [OPERATOR, READER] = [bearer(keys.token), bearer(keys.readToken)];
const jobs = [manifestOf('orders', { schedule: '@daily' })];

const signIn = (post, token) => post('/sign-in', { token });
const cookieOf = (response) => ({ cookie: response.headers['set-cookie'].split(';')[0] });

describe('the read-only token', () => {
  it('is refused by every route that changes something, as a header and as a sign-in', async () => {
    const { get, post, store } = await openTestServer({ jobs, ...keys });
    await finishRun(store, 'orders');
    const { paths } = (await get('/api/v1/openapi.json', READER)).json();
    const api = Object.keys(paths).filter((path) => paths[path].post);
    const urls = api.map((path) => path.replace('{job}', 'orders').replace('{runId}', '1'));
    const all = [...urls, ...urls.map((url) => url.replace('/api/v1', '')), '/jobs/orders/rebuild'];
    const session = cookieOf(await signIn(post, keys.readToken));
    for (const headers of [READER, session]) {
      for (const url of all) expect([url, (await post(url, {}, headers)).statusCode]).toEqual([url, 403]);
    }
    expect([api.length > 8, (await listRuns(store.db, { limit: 9 })).length]).toEqual([true, 1]);
    expect((await get('/jobs/orders', session)).body).toContain('<body class="read-only">');
    expect((await post('/sign-out', {}, session)).statusCode).toBe(303);
  });

  it('closes the server when it is the only token, and may not be the full one', async () => {
    const { get } = await openTestServer({ readToken: keys.readToken });
    expect([(await get('/')).statusCode, (await get('/', READER)).statusCode]).toEqual([401, 200]);
    await expect(openTestServer({ token: 'same', readToken: 'same' })).rejects.toThrow('the same as TIDEMARK_TOKEN');
  });

  /** Each page and answer that holds one of the amounts, which all start with the same five digits. */
  async function leaks(amount) {
    const shop = await openShop({
      input: { schema: schema({ id: t.int64(), shop: t.string(), amount }), maxRejected: 0.1 },
      drift: { bounds: { 'orders.amount.max': { max: 1 } } },
    });
    const rowsOf = (day) => changing('amount', (old) => 7777700 + (old % 99))(ordersOf(day, 40));
    await shop.deliver(0, rowsOf(0));
    const { runId } = await shop.deliver(1, changing('id', () => 'x', 40)(rowsOf(1)));
    const line = { line: 1, time: 0, level: 'info', source: 'log', message: 'paid 7777712' };
    await shop.store.transaction((tx) => appendLog(tx, runId, [line]));
    const reader = {
      name: 'next',
      drift: {},
      incremental: undefined,
      inputs: { all: dataset('all') },
      outputs: { copy: dataset('copy') },
    };
    await shop.run(
      1,
      {},
      { ...reader, transform: ({ all }) => ({ copy: all.withColumns({ pay: col('amount') }).select('pay') }) },
    );
    await shop.run(
      1,
      {},
      { ...reader, transform: async ({ all }) => Promise.reject(new Error(`odd: ${(await all.collect())[0].amount}`)) },
    );

    const address = await (await openTestServer({ project: shop.project, store: shop.store, ...keys })).listen();
    const get = async (url, headers) => {
      const response = await fetch(address + url, { headers });
      return { statusCode: response.status, body: await response.text() };
    };
    const { paths } = JSON.parse((await get('/api/v1/openapi.json', READER)).body);
    const values = { '{job}': ['shop', 'next'], '{runId}': [2, 3, 4], '{dataset}': ['copy'] };
    const urls = [
      '/',
      '/jobs/{job}?statistic=orders.amount.max',
      '/runs/{runId}',
      '/datasets/{dataset}',
      ...Object.keys(paths).filter((path) => paths[path].get),
    ].flatMap((path) => {
      const name = /\{\w+\}/.exec(path)?.[0];
      return name ? values[name].map((value) => path.replace(name, value)) : path;
    });
    return async (headers) => {
      const found = [];
      for (const url of urls) {
        const { statusCode, body } = await get(url, headers);
        expect([200, 403], url).toContain(statusCode);
        if (/(?<![\d.])7,?777,?7\d\d\b|7\.778M/.test(body)) found.push(url);
      }
      return { found, runPage: (await get('/runs/2', headers)).body };
    };
  }

  it('shows no value of a sensitive column on any page or route, where the full token shows them', async () => {
    const seenBy = await leaks(t.float64().sensitive());
    const { found, runPage } = await seenBy(READER);
    expect(found).toEqual([]);
    for (const told of ['orders.amount.max', 'Rejected rows', 'orders.records_read']) expect(runPage).toContain(told);
    expect((await seenBy(OPERATOR)).found).toEqual(
      expect.arrayContaining([
        '/',
        '/runs/2',
        '/runs/4',
        '/datasets/copy',
        ...[
          'runs',
          'jobs',
          'jobs/shop/statistics',
          'runs/2/logs',
          'runs/2/rejects',
          'runs/3/profiles',
          'datasets/copy/rows',
        ].map((path) => `/api/v1/${path}`),
      ]),
    );
  });

  it('shows all of a job without sensitive columns', async () => {
    const { store, get } = await openTestServer({ jobs, ...keys });
    await finishRun(store, 'orders', { status: 'failed', error: { message: 'no such table', permanent: true } });
    for (const url of ['/', '/runs/1', '/api/v1/runs/1'])
      expect((await get(url, READER)).body).toContain('no such table');
    await register(store, []);
    expect((await get('/api/v1/runs/1/logs', READER)).statusCode).toBe(200);
  });
});

describe('wrong tokens', () => {
  const statusOf = async (answer) => (await answer).statusCode;

  it.each([
    ['headers', ({ get }, token) => get('/api/v1/jobs', bearer(token))],
    ['sign-ins', ({ post }, token) => signIn(post, token)],
    ['made-up cookies', ({ get, clock }, token) => get('/', { cookie: sessionCookie(token, clock.now() + 1, false) })],
  ])('in %s get ten tries, and then one a second, which tells nothing of the right one', async (_, attempt) => {
    const server = await openTestServer(keys);
    const session = cookieOf(await signIn(server.post, keys.token));
    await server.get('/', session);
    const statuses = [];
    for (let n = 0; n < 12; n++) statuses.push(await statusOf(attempt(server, `guess-${n}`)));
    expect(statuses).toEqual([...Array(10).fill(401), 429, 429]);
    expect(await attempt(server, keys.token)).toMatchObject({ statusCode: 429, headers: { 'retry-after': '1' } });

    const elsewhere = server.app.inject({ url: '/', headers: OPERATOR, remoteAddress: '127.0.0.2' });
    expect(await Promise.all([elsewhere, server.get('/', session), server.get('/metrics')].map(statusOf))).toEqual([
      200, 200, 200,
    ]);
    server.clock.advance(1000);
    expect(await statusOf(attempt(server, keys.token))).toBeLessThan(400);
  });

  it('from a client that repeats an old one lock nobody out', async () => {
    const { get } = await openTestServer(keys);
    const statuses = [];
    for (let n = 0; n < 30; n++) statuses.push(await statusOf(get('/', bearer('last-year'))));
    expect([statuses[0], statuses.at(-1), await statusOf(get('/', OPERATOR))]).toEqual([401, 429, 200]);
  });
});
