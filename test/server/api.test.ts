import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { appendLog } from '../../src/state/runs/logs.js';
import { writeFiles } from '../support/cli.js';
import { manifestOf } from '../support/manifest.js';
import { endRun, failure, finishRun, reportOf, startRun } from '../support/runs.js';
import { openTestServer } from '../support/server.js';

const jobs = [
  manifestOf('orders', { schedule: '0 * * * *', params: { region: { type: 'string', default: 'eu' } } }),
  manifestOf('report', { after: ['orders'] }),
];
const broken = [{ name: 'typo', file: 'jobs/typo.ts', error: 'jobs/typo.ts: unexpected token' }];
const JSON_TYPE = { 'content-type': 'application/json' };

let paths: object | undefined;

/** Calls the API, and holds each answer to the schema that the OpenAPI document gives for it. */
async function openApi() {
  const server = await openTestServer({ jobs, broken });
  paths ??= (await server.get('/api/v1/openapi.json')).json().paths;
  const ajv = new Ajv({ validateFormats: false, allowUnionTypes: true });
  async function call(method, path, payload = undefined, headers = {}) {
    const url = path.startsWith('/api') ? path : `/api/v1${path}`;
    const response = await server.app.inject({ method, url, payload, headers });
    const route = Object.keys(paths).find((each) => new RegExp(`^${each.replace(/{\w+}/g, '[^/]+')}(\\?|$)`).test(url));
    const { responses } = paths[route][method];
    const { schema } = (responses[response.statusCode] ?? responses.default).content['application/json'];
    expect(ajv.validate(schema, response.json()), ajv.errorsText()).toBe(true);
    return { status: response.statusCode, headers: response.headers, body: response.json() };
  }
  async function everyPage(path) {
    const { body } = await call('get', path);
    return [body.items, ...(body.next ? await everyPage(body.next) : [])];
  }
  return { ...server, call, everyPage, read: async (path) => (await call('get', path)).body };
}

const pluck = (pages, field) => pages.map((items) => items.map((item) => item[field]));

describe('reading', () => {
  it('pages through the jobs with their health', async () => {
    const { everyPage, store } = await openApi();
    await finishRun(store, 'report', failure('disk full'));
    const pages = await everyPage('/jobs?limit=2');
    expect(pluck(pages, 'name')).toEqual([['orders', 'report'], ['typo']]);
    expect(pages.flat().map(({ health }) => health.status)).toEqual(['new', 'failing', 'broken']);
    expect(pages[0][0].nextSlot).toBe('2026-01-01T01:00:00.000Z');
  });

  it("names a job's neighbours", async () => {
    const { read } = await openApi();
    expect(await read('/jobs/orders')).toMatchObject({ upstream: [], downstream: ['report'] });
    expect(await read('/jobs/report')).toMatchObject({ upstream: ['orders'], downstream: [] });
  });

  it('pages through runs, keeping the filter', async () => {
    const { everyPage, store } = await openApi();
    for (const report of [failure(), {}, failure(), failure(), failure()]) await finishRun(store, 'report', report);
    expect(pluck(await everyPage('/runs?status=failed&limit=2'), 'runId')).toEqual([
      [5, 4],
      [3, 1],
    ]);
    expect(await everyPage('/jobs/orders/runs')).toEqual([[]]);
  });

  it('follows a log until it closes', async () => {
    const { read, store } = await openApi();
    const claim = await startRun(store, 'report');
    const lines = ['a', 'b', 'c'].map((message, at) => ({
      line: at + 1,
      time: 0,
      level: 'info',
      source: 'log',
      message,
    }));
    await store.transaction((tx) => appendLog(tx, 1, lines));
    const first = await read('/runs/1/logs?limit=2');
    expect(first).toMatchObject({ items: [{ message: 'a' }, { message: 'b' }], open: true });
    await endRun(store, claim);
    expect(await read(first.next)).toMatchObject({ items: [{ message: 'c' }], open: false, next: null });
  });

  it('gives statistics with their ranges, and accepts a new level', async () => {
    const { read, call, everyPage, store, clock } = await openApi();
    for (const sent of [100, 101, 99, 100, 101, 99, 100, 150]) {
      clock.advance(3_600_000);
      await finishRun(store, 'report', { stats: { sent } });
    }
    const pages = await everyPage('/jobs/report/statistics?limit=5');
    expect(pluck(pages, 'runId')).toEqual([
      [8, 7, 6, 5, 4],
      [3, 2, 1],
    ]);
    const run = await read('/runs/8');
    expect(run.statistics).toContainEqual({
      name: 'sent',
      value: 150,
      low: expect.any(Number),
      high: expect.any(Number),
      drifted: true,
    });
    expect(run.drift).toHaveLength(1);
    await call('post', '/jobs/report/accept');
    expect((await finishRun(store, 'report', { stats: { sent: 150 } })).drift).toEqual([]);
  });

  it("settles one run's drift, and says why where it cannot", async () => {
    const { store, call, read } = await openApi();
    for (const sent of [100, 101, 99, 100, 101, 99, 100, 150]) await finishRun(store, 'report', { stats: { sent } });
    expect(await read('/runs/8')).toMatchObject({ findings: [{ name: 'sent' }], decision: null });
    expect((await call('post', '/runs/7/accept')).status).toBe(400);
    expect((await call('post', '/runs/8/set-aside')).body.error.message).toContain('in no file');
    expect((await call('post', '/runs/8/one-off')).body.settled).toEqual([expect.stringContaining('sent was 150')]);
    expect((await read('/runs/8')).decision).toBe('one-off');
    expect((await finishRun(store, 'report', { stats: { sent: 150 } })).drift).toHaveLength(1);
  });

  it('pages through the rejects of several inputs, keeping every digit', async () => {
    const { everyPage, call, read, store, project } = await openApi();
    const reject = (position) =>
      `{"file":"in.csv","position":${position},"reason":"bad","row":{"id":9007199254740993}}\n`;
    writeFiles(project.datasetsRoot, {
      'a.jsonl': [2, 3, 4].map(reject).join(''),
      'b.jsonl': [5, 6].map(reject).join(''),
    });
    const rejects = [
      { input: 'a', path: 'a.jsonl', rows: 3 },
      { input: 'b', path: 'b.jsonl', rows: 2 },
    ];
    const profiles = {
      a: { rows: 3, columns: { id: { type: 'int64', count: 3, nulls: 0, min: 1, max: '9007199254740993' } } },
    };
    await finishRun(store, 'report', { details: { ...reportOf().details, rejects, profiles } });
    const pages = await everyPage('/runs/1/rejects?limit=2');
    expect(pluck(pages, 'position')).toEqual([[2, 3], [4, 5], [6]]);
    expect(pages[2][0]).toMatchObject({ input: 'b', row: { id: '9007199254740993' } });
    expect(await read('/runs/1/profiles')).toEqual(profiles);

    const lost = [{ input: 'a', path: 'lost.jsonl', rows: 1 }];
    await finishRun(store, 'report', { details: { ...reportOf().details, rejects: lost } });
    expect((await call('get', '/runs/2/rejects')).status).toBe(404);
  });
});

describe('acting', () => {
  it.each([{}, JSON_TYPE, { 'content-type': 'application/x-www-form-urlencoded' }])(
    'queues a run with no body and the headers %j',
    async (headers) => {
      const { call, read } = await openApi();
      const queued = await call('post', '/jobs/orders/runs', undefined, headers);
      expect(queued.status).toBe(202);
      expect(await read(queued.headers.location)).toMatchObject({ job: 'orders', status: 'queued', trigger: 'manual' });
    },
  );

  it('cancels a run, and reruns it as it was asked for', async () => {
    const { call } = await openApi();
    const asked = { full: true, params: { region: 'us' } };
    await call('post', '/jobs/orders/runs', asked);
    expect((await call('post', '/runs/1/cancel')).body.status).toBe('cancelled');
    expect((await call('post', '/runs/1/rerun')).body).toMatchObject({ runId: 2, ...asked });
  });

  it('pauses and resumes', async () => {
    const { call } = await openApi();
    expect((await call('post', '/jobs/orders/pause')).body).toMatchObject({ paused: true, deadline: null });
    expect((await call('post', '/jobs/orders/resume')).body).toMatchObject({ paused: false });
  });

  it('starts, reports and cancels a backfill', async () => {
    const { call, read } = await openApi();
    const range = { from: '2025-12-31T01:00+01:00', to: '2025-12-31T02:00:00Z' };
    expect((await call('post', '/jobs/orders/backfill', range)).body).toMatchObject({ queued: 3 });
    expect((await read('/jobs/orders')).backfill).toMatchObject({ total: 3, left: 3 });
    expect((await call('post', '/jobs/orders/backfill/cancel')).body).toEqual({ cancelled: 3 });
  });
});

describe('a bad request', () => {
  const to = '2025-03-01T00:00:00Z';
  it.each([
    ['get', '/jobs/__proto__', undefined, 404, 'There is no job "__proto__" (found: orders, report, typo)'],
    ['get', '/jobs/%E0', undefined, 400, 'not a valid url'],
    ['get', '/jobs/a%00', undefined, 400, 'path.job'],
    ['get', '/runs/9', undefined, 404, 'There is no run 9'],
    ['get', '/runs/1.5', undefined, 400, 'path.runId must be integer'],
    ['get', '/runs?limit=5000', undefined, 400, 'query.limit must be <= 1000 (found: 5000)'],
    ['get', '/runs?limit=Infinity', undefined, 400, 'query.limit must be integer'],
    ['post', '/jobs/orders/runs', `{"full":${'['.repeat(20_000)}${']'.repeat(20_000)}}`, 400, 'must be boolean'],
    ['get', '/runs?status=bad', undefined, 400, 'query.status must be one of queued, running'],
    ['get', '/runs?stauts=failed', undefined, 400, 'query has no field "stauts" (found: limit, status, before)'],
    ['get', '/datasets/none/rows', undefined, 404, 'There is no dataset "none"'],
    ['post', '/jobs/orders/runs', { full: 'false' }, 400, 'body.full must be boolean'],
    ['post', '/jobs/orders/runs', { params: { regoin: 'us' } }, 400, 'regoin'],
    ['post', '/jobs/orders/runs', '{"params":{"__proto__":{"a":1}}}', 400, '__proto__'],
    ['post', '/jobs/orders/runs', '{"full":', 400, 'The body is not JSON'],
    ['post', '/jobs/orders/runs', { params: { region: 'x'.repeat(70_000) } }, 413, 'too large'],
    ['post', '/jobs/typo/runs', undefined, 409, 'unexpected token'],
    ['post', '/jobs/orders/backfill', { to }, 400, "required property 'from'"],
    ['post', '/jobs/orders/backfill', { from: '2025-02-30T00:00:00Z', to }, 400, 'is not a day or a time'],
    ['post', '/jobs/orders/backfill', { from: '2025-03-02', to }, 400, 'ends before it starts'],
  ])('%s %s (case %#) is told what is wrong, and changes nothing', async (method, path, payload, status, words) => {
    const { call, read } = await openApi();
    const response = await call(method, path, payload, payload ? JSON_TYPE : {});
    expect([response.status, response.body.error.message]).toEqual([status, expect.stringContaining(words)]);
    expect((await read('/runs')).items).toEqual([]);
  });

  it('is not run with its body ignored when that is not labelled as JSON', async () => {
    const { call } = await openApi();
    const { body } = await call('post', '/jobs/orders/runs', '{"full":true}', { 'content-type': 'text/plain' });
    expect(body.error.code).toBe('unsupported_media_type');
  });
});

it('documents only the API, and asks for no body where none is needed', async () => {
  const { paths } = await (await openTestServer()).get('/api/v1/openapi.json').then((response) => response.json());
  expect(Object.keys(paths).filter((path) => !path.startsWith('/api/v1/'))).toEqual([]);
  expect(paths['/api/v1/jobs/{job}/runs'].post.requestBody.required).toBeFalsy();
  expect(paths['/api/v1/jobs/{job}/backfill'].post.requestBody.required).toBe(true);
});
