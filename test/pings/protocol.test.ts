import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { manifestOf } from '../support/manifest.js';
import { register } from '../support/runs.js';
import { openTestServer } from '../support/server.js';
import { KEY, openPings, pingJob, rid } from './support.js';

const ID = '5f8a1c2e-9b3d-4e7f-a1b2-c3d4e5f6a7b8';

function setVariables(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
}

describe('a ping', () => {
  it('is taken by HEAD, GET and POST, with any content type', async () => {
    const { app, ping, outcomes, runs, logOf } = await openPings();
    const types = ['application/json', 'application/x-www-form-urlencoded', 'multipart/form-data', 'nonsense', ''];
    const answers = [
      await app.inject({ method: 'HEAD', url: `/ping/${KEY}/backup` }),
      await ping('/?create=1'),
      await ping('', '', { 'content-type': 'application/json' }),
    ];
    for (const type of types) answers.push(await ping('', 'a=b {', { 'content-type': type }));
    expect(answers.map(({ statusCode }) => statusCode)).toEqual(Array(8).fill(200));
    expect([answers[1].body, answers[1].headers['ping-body-limit']]).toEqual(['OK', '100000']);
    expect(await outcomes()).toEqual(Array(8).fill('succeeded'));
    for (const run of (await runs()).slice(3)) expect(await logOf(run)).toEqual(['a=b {']);
  });

  it.each([
    [`/ping/${KEY}/backup/256`, 400],
    [`/ping/${KEY}/backup/-1`, 400],
    [`/ping/${KEY}/backup?rid=7`, 400],
    [`/ping/${KEY}/backup?rid=`, 400],
    [`/ping/${KEY}/backup/failed`, 404],
    [`/ping/${KEY}/backup/start/0`, 404],
    [`/ping/${KEY}/backup//fail`, 404],
    [`/ping/${KEY}/other`, 404],
    [`/ping/${KEY}/local`, 404],
    [`/ping/${KEY}`, 404],
    [`/ping/${KEY}x/backup`, 404],
    ['/ping//backup', 404],
    [`/ping/${ID}`, 404],
  ])('to %s gets %i, and changes nothing', async (url, status) => {
    const { get, runsOf } = await openPings([pingJob('backup'), manifestOf('local')]);
    const { statusCode, body } = await get(url);
    expect([statusCode, body.includes(KEY), await runsOf(undefined)]).toEqual([status, false, []]);
  });

  it('reaches a job by its id, in either case, with no key set', async () => {
    setVariables({ BACKUP_ID: ID });
    const { get, outcomes } = await openPings([pingJob('backup', { pingSecret: 'BACKUP_ID' })], { pingKey: undefined });
    await get(`/ping/${ID.toUpperCase()}/start`);
    await get(`/ping/${ID}/7`);
    expect(await outcomes()).toEqual(['failed 0']);
    expect((await get('/ping/undefined/backup')).statusCode).toBe(404);
  });

  it('is refused where two jobs have its id', async () => {
    setVariables({ A_ID: ID, B_ID: ID });
    const { get } = await openPings([pingJob('a', { pingSecret: 'A_ID' }), pingJob('b', { pingSecret: 'B_ID' })]);
    expect((await get(`/ping/${ID}`)).json().error.message).toContain('"a" and "b" have the same id');
  });

  it('is taken while the file of its job is broken, and not once it is gone', async () => {
    const { ping, store } = await openPings();
    await register(store, [], [{ name: 'backup', file: 'jobs/backup.ts', error: 'oops' }]);
    expect((await ping()).statusCode).toBe(200);
    await register(store, []);
    expect((await ping()).statusCode).toBe(404);
  });
});

describe('a body', () => {
  it('is kept whole up to the limit, even as one line, and cut beyond it', async () => {
    const { ping, lastRun, logOf } = await openPings();
    await ping('', 'é'.repeat(50_000));
    expect((await logOf(await lastRun())).join('')).toBe('é'.repeat(50_000));
    expect((await ping('/1', `x${'é'.repeat(2_000_000)}`)).statusCode).toBe(200);
    const run = await lastRun();
    expect((await logOf(run)).slice(0, -1).join('')).toBe(`x${'é'.repeat(49_999)}`);
    expect(run.details.notes).toEqual(['The body had 4000001 bytes, and the first 100000 were kept.']);
    expect(run.error.message).toBe('The job exited with code 1.');
  });

  it('loses none of its lines, however many', async () => {
    const { ping, lastRun, logOf } = await openPings();
    const body = Array.from({ length: 12_000 }, (_, n) => n).join('\n');
    await ping('/fail', body);
    const run = await lastRun();
    const log = await logOf(run);
    expect([log.join('\n'), log.length]).toEqual([body, 4000]);
    expect(run.error.message).toContain('It ended with: 11999\n\n11990\n');
  });

  it('may be binary, or UTF-16 from PowerShell', async () => {
    const { ping, lastRun, logOf } = await openPings();
    await ping('', Buffer.from([0x61, 0, 0xff, 0x1b, 0x5b, 0x32, 0x4a, 0x62]));
    expect(await logOf(await lastRun())).toEqual(['a\ufffd\ufffdb']);
    await ping('', Buffer.from('\ufeff{"stats": {"größe": 2}}\r\n', 'utf16le'));
    expect((await lastRun()).stats).toEqual({ größe: 2 });
  });

  it.each([
    ['{"stats": {"rows": 12, "size": " 1.5e3"}, "host": "a"}', { rows: 12, size: 1500 }, []],
    [JSON.stringify({ log: 'x '.repeat(60_000), stats: { rows: 1 } }), { rows: 1 }, ['first 100000']],
    [
      '{"stats": {"rows": "", "a": null, "b": true, "c": "1,200", "d": 1e999, "ok": 0}}',
      { ok: 0 },
      ['"rows"', '"a"', '"b"', '"c"', '"d"'],
    ],
    ['{"stats": {"rows": }}', {}, ['not one JSON object']],
    ["{'stats': {'rows': 1}}", {}, ['not one JSON object']],
    ['{"stats": {"mean": NaN, "NaN rows": 2, "top": -Infinity}}', { 'NaN rows': 2 }, ['"mean"', '"top"']],
    ['done\n{"stats": {"rows": 1}}', {}, ['not one JSON object']],
    ['{"stats": [1]}', {}, ['is no object']],
    ['{"archive": {"stats": {"rows": 1}}}', {}, []],
    ['stats: 12 rows', {}, []],
  ])('%# gives its statistics, or says why not', async (body, stats, notes) => {
    const { ping, lastRun } = await openPings();
    await ping('', body);
    const run = await lastRun();
    expect([run.status, run.stats, run.details.notes]).toEqual([
      'succeeded',
      stats,
      notes.map((note) => expect.stringContaining(note)),
    ]);
  });

  it('gives at most 100 statistics', async () => {
    const { ping, lastRun } = await openPings();
    await ping('', { stats: Object.fromEntries(Array.from({ length: 101 }, (_, n) => [`s${n}`, n])) });
    const { stats, details } = await lastRun();
    expect([Object.keys(stats).length, details.notes]).toEqual([100, [expect.stringContaining('101 statistics')]]);
  });
});

describe('the key', () => {
  it('opens nothing else, and the token opens no ping', async () => {
    const { get, post, ping } = await openPings(undefined, { token: 'the-whole-token' });
    const statuses = [
      await ping(),
      await get('/api/v1/jobs', { authorization: `Bearer ${KEY}` }),
      await post('/sign-in', { token: KEY }),
      await get('/ping/the-whole-token/backup', { authorization: 'Bearer the-whole-token' }),
    ].map(({ statusCode }) => statusCode);
    expect(statuses).toEqual([200, 401, 401, 404]);
  });

  it.each([
    [{ token: KEY, pingKey: `${KEY}\n` }, 'the same as TIDEMARK_TOKEN'],
    [{ pingKey: 'base64/with+slash' }, 'part of an address'],
  ])('is refused as %j', async (keys, message) => {
    await expect(openTestServer(keys)).rejects.toThrow(message);
  });

  it('stays out of logs, pages and metrics, even if a job prints it', async () => {
    setVariables({ TIDEMARK_PING_KEY: KEY });
    const { app, get, ping, logged } = await openPings(undefined, { pingKey: undefined });
    await ping('/fail', `${'x'.repeat(3990)}${KEY}${'x'.repeat(9000)}\n+ curl http://runner/ping/${KEY}/backup/fail`);
    await ping('', { stats: { [KEY]: 1, [`bad ${KEY}`]: 'x' } });
    const refused = [await app.inject({ method: 'PUT', url: `/ping/${KEY}/backup` }), await get(`/ping/${KEY}/%zz`)];
    const pages = ['/', '/metrics', '/jobs/backup', '/runs/1', '/runs/2', '/api/v1/runs', '/api/v1/runs/1/logs'];
    const shown = await Promise.all(pages.map((url) => get(url)));
    expect(shown.map(({ statusCode }) => statusCode)).toEqual(pages.map(() => 200));
    const all = JSON.stringify([logged, ...[...refused, ...shown].map(({ body }) => body)]);
    expect(all).toContain('/ping/[TIDEMARK_PING_KEY]/backup/fail');
    for (const half of [KEY.slice(0, 10), KEY.slice(10)]) expect(all).not.toContain(half);
  });
});

describe('a flood', () => {
  const count = (answers, status) => answers.filter(({ statusCode }) => statusCode === status).length;

  it('gets 429 until time has passed, and costs neither another job nor a failure its ping', async () => {
    const { ping, get, clock, runs } = await openPings([pingJob('backup'), pingJob('other')]);
    const answers = await Promise.all(Array.from({ length: 260 }, () => ping()));
    expect([count(answers, 200), count(answers, 429), (await runs()).length]).toEqual([200, 60, 200]);
    expect((await ping()).headers['retry-after']).toBe('1');
    expect(count([await ping('/fail'), await get(`/ping/${KEY}/other`)], 200)).toBe(2);
    clock.advance(1000);
    expect([(await ping()).statusCode, (await ping()).statusCode]).toEqual([200, 429]);
  });

  it('of wrong keys gets 429, while the right one still works', async () => {
    const { ping, get } = await openPings();
    const answers = await Promise.all(Array.from({ length: 210 }, (_, n) => get(`/ping/${rid(n)}`)));
    expect([count(answers, 404), count(answers, 429), (await ping()).statusCode]).toEqual([200, 10, 200]);
  });
});
