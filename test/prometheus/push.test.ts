import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { pushRun } from '../../src/metrics/push-run.js';
import { Pushgateway } from '../../src/metrics/pushgateway.js';
import { decideJobDrift } from '../../src/state/statistics/decide-drift.js';
import { samplesOf } from '../metrics/scrape.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';
import { listenWith } from '../support/listener.js';
import { manifestOf } from '../support/manifest.js';
import { failure, finishRun, register } from '../support/runs.js';
import { openTestStore } from '../support/store.js';
import { describeWith, freePort } from '../support/system.js';
import { startPrometheus, startPushgateway } from './stack.js';

const jobFile = (name) => `
  import { defineJob } from 'tidemark';
  export default defineJob({ name: '${name}', schedule: '* * * * *', command: ['sh', '-c', 'echo rows 7 > "$TIDEMARK_STATS"; test ! -e broken'] });`;

async function gateway() {
  const address = await startPushgateway();
  const url = `http://${address}`;
  const read = async (name, job, label = '') =>
    samplesOf(await (await fetch(`${url}/metrics`)).text())[
      `${name}{instance="",job="tidemark",job_name="${job}"${label}}`
    ];
  return { address, url, read };
}

async function storeWithJob() {
  const { store } = await openTestStore();
  await register(store, [manifestOf('orders', { schedule: '0 * * * *' })]);
  return store;
}

describeWith(['prometheus-pushgateway', 'prometheus'], 'run --push', () => {
  it("keeps the last success, and other jobs' metrics, when a run with no local state fails", async () => {
    const { address, url, read } = await gateway();
    // The shipped config lists a runner, which never answers here.
    const prometheus = await startPrometheus({ pushgateway: address, tidemark: `127.0.0.1:${await freePort()}` });
    const root = scratch({ 'jobs/one.ts': jobFile('one'), 'jobs/two.ts': jobFile('two') });
    const run = async (job) => (await tidemark(root, ['run', job, '--push', url])).code;
    const kept = (job) =>
      Promise.all([
        read('job_last_success_unixtime', job),
        read('job_success_deadline_timestamp_seconds', job),
        read('job_duration_seconds_count', job),
        read('job_run_stat', job, ',stat="rows"'),
      ]);
    expect([await run('one'), await run('two')]).toEqual([0, 0]);
    const before = [await kept('one'), await kept('two')];
    expect(before[0]).toEqual([expect.any(Number), expect.any(Number), 1, 7]);

    rmSync(join(root, '.tidemark'), { recursive: true });
    writeFiles(root, { broken: '' });
    expect(await run('one')).toBe(1);
    expect([await kept('one'), await kept('two')]).toEqual(before);

    const firing = async () =>
      (await prometheus.query('ALERTS{alertname=~".*Failing|.*Down"}')).map(({ metric }) => metric);
    await expect.poll(firing).toMatchObject([{ alertname: 'BatchJobFailing', job_name: 'one', alertstate: 'firing' }]);
    rmSync(join(root, 'broken'));
    expect(await run('one')).toBe(0);
    await expect.poll(firing).toEqual([]);
  });

  it('takes back a range that no longer holds', async () => {
    const [{ url, read }, store] = [await gateway(), await storeWithJob()];
    for (const rows of [9, 9, 9, 9, 9, 9, 9, 1]) await finishRun(store, 'orders', { stats: { rows } });
    await pushRun(url, store, 'orders');
    expect(await read('job_run_stat_low', 'orders', ',stat="rows"')).toBeGreaterThan(1);
    await decideJobDrift(store, 'orders', 'accepted');
    await finishRun(store, 'orders', { status: 'idle' });
    await pushRun(`${url}/`, store, 'orders');
    expect(await read('job_run_stat_low', 'orders', ',stat="rows"')).toBeUndefined();
  });

  it('gives a deadline to a job that keeps failing from the start', async () => {
    const [{ url, read }, store] = [await gateway(), await storeWithJob()];
    for (const _ of [1, 2]) await finishRun(store, 'orders', failure());
    await pushRun(url, store, 'orders');
    expect(await read('job_success_deadline_timestamp_seconds', 'orders')).toBeGreaterThan(0);
  });

  it('says what went wrong, without the password', async () => {
    const [{ address }, store] = [await gateway(), await storeWithJob()];
    const closed = `127.0.0.1:${await freePort()}`;
    await expect(pushRun(`http://me:secret@${closed}`, store, 'orders')).rejects.toThrow(
      `did not reach http://${closed}: connect ECONNREFUSED`,
    );
    await expect(pushRun(`http://${address}/elsewhere`, store, 'orders')).rejects.toThrow('it answered 404');
    await expect(pushRun(address, store, 'orders')).rejects.toThrow('--push needs the http or https address');
  });

  it('pushes job_broken, with the labels of the last push, until the file is mended', async () => {
    const { url, read } = await gateway();
    const whole = jobFile('one').replace('schedule:', "labels: { team: 'billing' }, schedule:");
    const root = scratch({ 'jobs/one.ts': whole });
    const run = (job = 'one') => tidemark(root, ['run', job, '--push', url]);
    const broken = () => read('job_broken', 'one', ',team="billing"');
    await run();
    const success = await read('job_last_success_unixtime', 'one', ',team="billing"');

    writeFiles(root, { 'jobs/one.ts': 'export default {' });
    expect(await run()).toMatchObject({ code: 1, stderr: expect.stringContaining('jobs/one.ts') });
    expect([await broken(), await read('job_last_success_unixtime', 'one', ',team="billing"')]).toEqual([1, success]);

    writeFiles(root, { 'jobs/one.ts': whole });
    expect([(await run()).code, await broken()]).toEqual([0, 0]);
    expect([(await run('typo')).code, await read('job_broken', 'typo')]).toEqual([2, undefined]);

    writeFiles(root, { 'tidemark.config.ts': 'export default {' });
    expect((await run()).stderr).toContain('tidemark.config.ts');
    expect(await broken()).toBe(1);
  });

  it('follows a gateway that has moved', async () => {
    const [{ url, read }, store] = [await gateway(), await storeWithJob()];
    const old = await listenWith((request, response) => response.writeHead(308, { location: url + request.url }).end());
    await pushRun(old, store, 'orders');
    expect(await read('job_paused', 'orders')).toBe(0);
  });
});

const toSignIn = (status) => (request, response) =>
  request.url.startsWith('/sign-in')
    ? response.end('<h1>Sign in</h1>')
    : response.writeHead(status, { location: `/sign-in?next=${request.url}` }).end();

it.each([
  ['redirects to a sign-in page', toSignIn(302), /it redirects to http:\S+\/sign-in\. /],
  ['redirects there and keeps the method', toSignIn(307), /it redirects to http:\S+\/sign-in\. /],
  ['redirects to itself', ({ url }, response) => response.writeHead(307, { location: url }).end(), 'it redirects to'],
  ['answers with a page', (_, response) => response.end('<p>\x1b[2J'), 'it answered 200 with "<p>\\u001b[2J"'],
  ['agrees to everything', (_, response) => response.end(), 'it gives every request the same empty answer'],
])('a push fails where the server %s', async (_, handler, cause) => {
  await expect(pushRun(await listenWith(handler), await storeWithJob(), 'orders')).rejects.toThrow(cause);
});

it.each([
  ['never answers', () => {}],
  ['never ends its answer', (_, response) => response.write(' ')],
])('a push gives up on a server that %s', async (_, handler) => {
  const gateway = new Pushgateway(await listenWith(handler), 'It', 200);
  await expect(gateway.push('PUT', 'orders', '')).rejects.toThrow('it did not answer in 200ms');
});
