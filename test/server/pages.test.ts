import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { html } from '../../src/server/view/html.js';
import { scaleFor } from '../../src/server/view/scale.js';
import { appendLog } from '../../src/state/runs/logs.js';
import { getRun, listRuns } from '../../src/state/runs/read-runs.js';
import { manifestOf } from '../support/manifest.js';
import { failure, finishRun, reportOf, startRun } from '../support/runs.js';
import { openTestServer } from '../support/server.js';

const HOUR = 3_600_000;

async function openSite(jobs, broken = []) {
  const server = await openTestServer({ jobs, broken });
  const markup = async (path) => (await server.get(path, { accept: 'text/html' })).body.match(/<main.*<\/main>/s)[0];
  return {
    ...server,
    markup,
    words: async (path) => (await markup(path)).replace(/<[^>]*>/g, ' ').replace(/\s+/g, ' '),
    submit: (path, fields = {}) =>
      server.post(path, String(new URLSearchParams(fields)), { 'content-type': 'application/x-www-form-urlencoded' }),
    async send(job, values) {
      for (const sent of values) {
        server.clock.advance(HOUR);
        await finishRun(server.store, job, { stats: { sent } });
      }
    },
  };
}

describe('the overview', () => {
  it('puts the unhealthy jobs first, each with its reason', async () => {
    const jobs = ['a-fine', 'b-drifting', 'd-failing'].map((name) => manifestOf(name));
    const stale = manifestOf('c-stale', { schedule: '@hourly' });
    const { words, send, store } = await openSite(
      [...jobs, stale],
      [{ name: 'e-typo', file: 'e.ts', error: 'bad zone' }],
    );
    await send('a-fine', [1]);
    await send('b-drifting', [100, 101, 99, 100, 101, 99, 100, 150]);
    await finishRun(store, 'd-failing', failure('disk full'));
    const page = await words('/');
    expect(page).toContain('5 jobs. 4 need attention');
    expect(page).toMatch(
      /e-typo bad zone.*d-failing Failed: disk full.*c-stale A success was due.*b-drifting sent was 150.*a-fine/,
    );
  });

  it('shows a canary as part of its job', async () => {
    const { words, markup, store } = await openSite([manifestOf('a'), manifestOf('a.canary', { canaryOf: 'a' })]);
    await finishRun(store, 'a.canary', failure('fixture differs'));
    expect(await words('/')).toMatch(/1 job\..*canary failing a Failed: fixture differs/);
    expect(await markup('/jobs/a')).toMatch(/href="\/runs\/1".*href="\/jobs\/a.canary"/s);
  });
});

describe("a job's page", () => {
  it('says that three runs give no range yet', async () => {
    const { words, send } = await openSite([manifestOf('mail')]);
    expect(await words('/jobs/mail')).toContain('Nothing to chart yet');
    await send('mail', [1, 2, 3]);
    expect(await words('/jobs/mail')).toContain('sent 3 · no range yet');
  });

  it('marks a drifted run, and lets the reader accept it', async () => {
    const { markup, send, submit } = await openSite([manifestOf('mail')]);
    await send('mail', [100, 101, 99, 100, 101, 99, 100]);
    expect(await markup('/jobs/mail')).not.toContain('/accept');
    await send('mail', [150]);
    expect(await markup('/jobs/mail')).toMatch(/action="\/jobs\/mail\/accept".*href="\/runs\/8" class="drifted"/s);
    await submit('/jobs/mail/accept');
    expect(await markup('/jobs/mail')).not.toContain('Needs attention');
  });

  it("runs with the parameters that were filled in, and backfills in the job's zone", async () => {
    const params = { region: { type: 'string' }, top: { type: 'number', default: 5 } };
    const { submit, store, words } = await openSite([
      manifestOf('mail', { params, schedule: '@hourly', timezone: 'Asia/Tokyo' }),
    ]);
    const { headers } = await submit('/jobs/mail/runs', { 'param.region': 'eu', 'param.top': '' });
    expect(headers.location).toBe('/runs/1');
    expect((await getRun(store.db, 1)).params).toEqual({ region: 'eu' });

    await submit('/jobs/mail/backfill', { from: '2025-12-01T09:00', to: '2025-12-01T10:00', 'param.region': 'eu' });
    expect(await words('/jobs/mail')).toContain('0 of 2 slots done, from 2025-12-01 00:00:00 UTC');
    await submit('/jobs/mail/backfill/cancel');
    expect(await listRuns(store.db, { status: 'cancelled', limit: 9 })).toHaveLength(2);
  });

  it('names the jobs that exist when there is no such job', async () => {
    expect(await (await openSite([manifestOf('mail')])).words('/jobs/male')).toContain('(found: mail)');
  });
});

describe("a run's page", () => {
  it('shows the end of a long log, and all of it on request', async () => {
    const { words, store } = await openSite([manifestOf('mail')]);
    await startRun(store, 'mail');
    const lines = Array.from({ length: 1200 }, (_, at) => ({
      line: at + 1,
      time: 0,
      level: 'info',
      source: 'log',
      message: `line-${at + 1}`,
    }));
    await store.transaction((tx) => appendLog(tx, 1, lines));
    const tail = await words('/runs/1');
    expect(tail).toContain('Show 500 earlier lines');
    expect(tail.match(/line-\d+/g)).toEqual(lines.slice(500).map(({ message }) => message));
    expect((await words('/runs/1?log=all')).match(/line-\d+/g)).toHaveLength(1200);
  });

  it('still shows the error when the rejected rows are gone', async () => {
    const { words, store } = await openSite([manifestOf('mail')]);
    const details = { ...reportOf().details, rejects: [{ input: 'a', path: 'lost.jsonl', rows: 2 }] };
    await finishRun(store, 'mail', { ...failure('too many rejects'), details });
    expect(await words('/runs/1')).toMatch(/too many rejects.*no longer at/);
  });
});

it('escapes all that enters a template, except other templates', () => {
  const text = `<a href='x'>"&`;
  const escaped = '&lt;a href=&#39;x&#39;&gt;&quot;&amp;';
  expect(html`<p title="${text}">${[text, html`<br>`, 0, false, null]}</p>`.markup).toBe(
    `<p title="${escaped}">${escaped}<br>0</p>`,
  );
});

it("fits any values on a chart's axis", () => {
  const values = fc.array(fc.double({ min: -1e300, max: 1e300, noNaN: true }), { minLength: 1, maxLength: 4 });
  const fits = (all) => {
    const { ticks, position } = scaleFor(all);
    return (
      ticks.length >= 2 && ticks.length <= 7 && all.every((value) => position(value) >= 0 && position(value) <= 100)
    );
  };
  fc.assert(fc.property(values, fits), { seed: 1, numRuns: 2000, examples: [[[0]], [[5, 5]], [[-1]]] });
});
