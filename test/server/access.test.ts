import { describe, expect, it } from 'vitest';
import { listRuns } from '../../src/state/runs/read-runs.js';
import { manifestOf } from '../support/manifest.js';
import { openTestServer } from '../support/server.js';

const token = 'correct-horse';
const jobs = [manifestOf('orders')];
const RUN = '/api/v1/jobs/orders/runs';
const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const GUARDED = [
  '/',
  '/jobs/orders',
  '/api/v1/jobs',
  '/api/v1/openapi.json',
  '/%61pi/v1/jobs',
  '/metrics/x',
  '/nothing',
];

const statuses = (get, paths, headers = {}) =>
  Promise.all(paths.map(async (path) => (await get(path, headers)).statusCode));
const signIn = (post, fields, headers = {}) =>
  post('/sign-in', String(new URLSearchParams(fields)), { ...FORM, ...headers });
const cookieOf = (response) => response.headers['set-cookie'].split(';')[0];

describe('with a token', () => {
  it('opens only the metrics, the health check and the sign-in page to all', async () => {
    const { get, post, store } = await openTestServer({ jobs, token });
    expect(await statuses(get, ['/metrics', '/healthcheck', '/sign-in'])).toEqual([200, 200, 200]);
    expect(await statuses(get, GUARDED)).toEqual(GUARDED.map(() => 401));
    expect((await post(RUN)).headers['www-authenticate']).toBe('Bearer');
    expect(await listRuns(store.db, { limit: 1 })).toEqual([]);
  });

  it.each([
    [`Bearer ${token}`, 202],
    [`bearer ${token}`, 202],
    [`Bearer ${token}x`, 401],
    [`Bearer ${token.slice(0, -1)}`, 401],
    ['Bearer ', 401],
    [token, 401],
  ])('answers "Authorization: %s" with %i, under any host name', async (authorization, status) => {
    const { post } = await openTestServer({ jobs, token, settings: { host: '0.0.0.0' } });
    expect((await post(RUN, undefined, { authorization, host: 'runner.example' })).statusCode).toBe(status);
  });

  it('ignores a line end after the configured token', async () => {
    const { get } = await openTestServer({ token: `${token}\n` });
    expect((await get('/', { authorization: `Bearer ${token}` })).statusCode).toBe(200);
  });

  it('shows a browser the sign-in form, and nothing of the project', async () => {
    const { get } = await openTestServer({ jobs, token });
    const { statusCode, body } = await get('/runs/7', { accept: 'text/html' });
    expect(statusCode).toBe(401);
    expect(body).toContain('name="next" value="/runs/7"');
    expect(body).not.toContain('production');
  });

  it('signs in with a cookie that holds no token and lasts a week', async () => {
    const { get, post, clock } = await openTestServer({ jobs, token });
    const response = await signIn(post, { token, next: '/jobs/orders' });
    expect(response.headers.location).toBe('/jobs/orders');
    expect(response.headers['set-cookie']).toMatch(/HttpOnly; SameSite=Lax$/);
    const cookie = cookieOf(response);
    expect(cookie).not.toContain(token);
    expect((await get('/', { cookie: `other=1; ${cookie}` })).statusCode).toBe(200);
    expect((await get('/', { cookie: cookie.replace('=', '=9') })).statusCode).toBe(401);
    const changed = await openTestServer({ token: 'another' });
    expect((await changed.get('/', { cookie })).statusCode).toBe(401);
    clock.advance(7 * 86_400_000);
    expect((await get('/', { cookie })).statusCode).toBe(401);
  });

  it('marks the cookie secure behind HTTPS', async () => {
    const { post } = await openTestServer({ token, settings: { publicUrl: 'https://runner.example' } });
    const response = await signIn(post, { token }, { origin: 'https://runner.example' });
    expect(response.headers['set-cookie']).toMatch(/; Secure$/);
  });

  it('refuses a wrong token, and neither logs nor echoes it', async () => {
    const { post, logged } = await openTestServer({ token });
    const response = await signIn(post, { token: 'battery-staple' });
    expect(response.statusCode).toBe(401);
    expect(response.headers['set-cookie']).toBeUndefined();
    expect(logged).toHaveLength(1);
    expect(response.body + JSON.stringify(logged)).not.toContain('battery-staple');
  });

  it.each(['//other.example', '/\\other.example', 'https://other.example', '/\t/other.example'])(
    'does not send a reader on to %j',
    async (next) => {
      const { post } = await openTestServer({ token });
      expect((await signIn(post, { token, next })).headers.location).toBe('/');
    },
  );

  it("refuses another site's use of the cookie", async () => {
    const { post } = await openTestServer({ jobs, token });
    const cookie = cookieOf(await signIn(post, { token }));
    expect((await post(RUN, undefined, { cookie, origin: 'http://localhost:3000' })).statusCode).toBe(403);
    expect((await post(RUN, undefined, { cookie, host: 'a.example', origin: 'http://a.example' })).statusCode).toBe(
      202,
    );
  });
});

describe('without a token', () => {
  it.each([
    [{ host: 'localhost:8080' }, 202],
    [{ host: '[::1]:8080' }, 202],
    [{ host: '127.0.0.1:8080', origin: 'http://127.0.0.1:8080' }, 202],
    [{ host: 'runner.example', origin: 'https://runner.example' }, 202],
    [{ host: 'other.example', origin: 'http://other.example', 'sec-fetch-site': 'same-origin' }, 403],
    [{ host: '127.0.0.1.other.example' }, 403],
    [{ host: 'localhost:8080', origin: 'http://localhost:3000' }, 403],
    [{ origin: 'null' }, 403],
    [{ 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' }, 403],
  ])('answers a request with %j by %i', async (headers, status) => {
    const { post } = await openTestServer({ jobs, settings: { publicUrl: 'https://runner.example' } });
    expect((await post(RUN, undefined, headers)).statusCode).toBe(status);
  });

  it('lets another site link to a page, but not embed one', async () => {
    const { get } = await openTestServer({ jobs });
    const from = (destination) => ({ 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': destination });
    expect((await get('/jobs/orders', from('document'))).statusCode).toBe(200);
    expect((await get('/api/v1/jobs', from('script'))).statusCode).toBe(403);
  });

  it.each(['0.0.0.0', '::', '192.0.2.1'])('bound to %s, serves only the metrics and the health check', async (host) => {
    const { get } = await openTestServer({ jobs, settings: { host } });
    expect(await statuses(get, ['/metrics', '/healthcheck'], { host: 'runner.example' })).toEqual([200, 200]);
    expect(await statuses(get, [...GUARDED, '/sign-in'])).toEqual([...GUARDED.map(() => 403), 403]);
    expect((await get('/')).json().error.message).toContain('Set TIDEMARK_TOKEN');
  });

  it('says in the log why it is closed', async () => {
    const { app, logged } = await openTestServer({ settings: { host: '0.0.0.0' } });
    app.server.emit('listening');
    expect(logged.map(({ msg }) => msg)).toEqual([expect.stringContaining('listens beyond loopback and has no token')]);
  });
});
