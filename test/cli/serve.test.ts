import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { startServe } from '../support/background.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';
import { jobFile, statusesOf, UNTIL_GO } from './jobs-fixture.js';

const eachSecond = `schedule: '* * * * * *'`;
const requestRun = (serve, job) => serve.request(`/api/v1/jobs/${job}/runs`, 'POST');
const ended = (job, status) => new RegExp(`"job":"${job}","run":\\d+,"status":"${status}"`);

function isAlive(pid) {
  try {
    return !readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z ');
  } catch {
    return false;
  }
}

describe('tidemark serve', () => {
  it('runs the sound jobs beside broken ones, and follows changes to their files', async () => {
    const root = scratch({
      ...jobFile('sound', `${eachSecond}, command: ['true']`),
      ...jobFile('mars', `${eachSecond}, timezone: 'Mars/Base', command: ['true']`),
      ...jobFile('typo', 'command: ['),
    });
    const serve = await startServe(root);
    await serve.said(ended('sound', 'succeeded'));
    expect((await fetch(`${serve.url}/healthcheck`)).status).toBe(200);
    const jobs = JSON.parse((await tidemark(root, ['jobs', '--json'])).stdout);
    expect(jobs.map(({ job, health }) => `${job} ${health}`)).toEqual(['mars broken', 'sound healthy', 'typo broken']);

    rmSync(join(root, 'jobs/sound.ts'));
    writeFiles(root, jobFile('mars', `${eachSecond}, command: ['true']`));
    await serve.said(ended('mars', 'succeeded'));
    expect(await serve.metrics()).not.toContain('job_name="sound"');
  });

  it('refuses to start beside another on the same state, or on a port in use', async () => {
    const root = scratch(jobFile('a', `command: ['true']`));
    const { port } = new URL((await startServe(root)).url);
    const second = await tidemark(root, ['serve', '--port', '0']);
    expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining('Another "tidemark serve" is using') });
    const clash = await tidemark(root, ['serve', '--port', port], { TIDEMARK_STATE_DIR: 'other' });
    expect(clash).toMatchObject({ code: 1, stderr: expect.stringContaining('another program is using it') });
  });

  it('takes its run down with it when killed; after a restart that run is interrupted and the next slot runs', async () => {
    const root = scratch(jobFile('gate', `${eachSecond}, ${UNTIL_GO}`));
    const first = await startServe(root);
    await first.said('at the gate');
    await first.kill('SIGKILL');
    await expect.poll(() => isAlive(/pid (\d+)/.exec(first.output.stderr)[1])).toBe(false);
    writeFiles(root, { go: '' });
    await (await startServe(root)).said(ended('gate', 'succeeded'));
    expect((await statusesOf(root, 'gate'))[0]).toBe('interrupted');
  });

  it('lets a run end on SIGTERM, and shows that success in the first scrape after a restart', async () => {
    const root = scratch(jobFile('gate', UNTIL_GO));
    const serve = await startServe(root, ['--drain', '1h']);
    await requestRun(serve, 'gate');
    await serve.said('at the gate');
    const stopped = serve.kill('SIGTERM');
    await serve.said('Stopping');
    expect((await fetch(`${serve.url}/healthcheck`)).status).toBe(200);
    writeFiles(root, { go: '' });
    expect((await stopped).code).toBe(0);
    expect(await (await startServe(root)).metrics()).toMatch(/^job_last_success_unixtime\{job_name="gate"\} \d/m);
  });

  it('stops a run that is cancelled, and one that outlasts the drain', async () => {
    const root = scratch(jobFile('gate', UNTIL_GO));
    const serve = await startServe(root, ['--drain', '0s']);
    await requestRun(serve, 'gate');
    await requestRun(serve, 'gate');
    await serve.said('at the gate');
    expect((await tidemark(root, ['cancel', '1'])).stdout).toBe('Run 1 of gate is being stopped.\n');
    await serve.said(/"run":2.*at the gate/);
    expect((await serve.kill('SIGTERM')).code).toBe(0);
    expect(await statusesOf(root, 'gate')).toEqual(['cancelled', 'interrupted']);
  });

  it('acts on what other commands do: a run, its follower, a pause, a backfill and a backup', async () => {
    const root = scratch({
      ...jobFile('a', `schedule: '0 0 1 1 *', command: ['true']`),
      ...jobFile('b', `after: ['a'], command: ['true']`),
    });
    const serve = await startServe(root);
    expect((await tidemark(root, ['run', 'a'])).code).toBe(0);
    await serve.said(ended('b', 'succeeded'));

    const deadline = 'job_success_deadline_timestamp_seconds{job_name="a"}';
    await tidemark(root, ['pause', 'a']);
    expect(await serve.metrics()).not.toContain(deadline);
    await tidemark(root, ['resume', 'a']);
    expect(await serve.metrics()).toContain(deadline);

    expect(await serve.metrics()).toContain(`url="${serve.url}"`);

    expect((await tidemark(root, ['backfill', 'a', '2020-01-01', '2020-12-31'])).code).toBe(0);
    await serve.said(ended('a', 'succeeded'));
    const backup = join(scratch(), 'backup');
    expect((await tidemark(root, ['backup', backup])).code).toBe(0);
    const elsewhere = scratch();
    expect((await tidemark(elsewhere, ['restore', backup])).code).toBe(0);
    expect(await statusesOf(elsewhere, 'a')).toEqual(['succeeded', 'succeeded']);
  });
});
