import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { startServe } from '../support/background.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';
import { describeWith } from '../support/system.js';
import { KEY } from './support.js';

const ID = '5f8a1c2e-9b3d-4e7f-a1b2-c3d4e5f6a7b8';
const jobFile = (name, options) =>
  `import { defineJob, secret } from 'tidemark';\nexport default defineJob({ name: '${name}', ${options} });`;
const PROJECT = {
  'jobs/dump.ts': jobFile('dump', "schedule: '0 3 * * *', ping: true"),
  'jobs/borg.ts': jobFile('borg', "maxAge: '1d', ping: { id: secret('BORG_ID') }"),
  '.env': `TIDEMARK_PING_KEY=${KEY}\nBORG_ID=${ID}\n`,
};

const run = (program, args, home) =>
  promisify(execFile)(program, args, { cwd: home, env: { PATH: process.env.PATH, HOME: home, LANG: 'C.UTF-8' } });
const runsOf = async (root, job) => JSON.parse((await tidemark(root, ['runs', job, '--json'])).stdout).reverse();

describeWith(['curl', 'borgmatic'], 'real clients', () => {
  it('curl starts, ends and logs a run', async () => {
    const root = scratch(PROJECT);
    const serve = await startServe(root, [], { TIDEMARK_TOKEN: 'not-for-pings', TIDEMARK_PING_KEY: undefined });
    const script = `
      url=${serve.url}/ping/${KEY}/dump
      curl -fsS -m 10 --retry 5 "$url/start"
      out=$(ls /no/such/folder 2>&1)
      curl -fsS -m 10 --retry 5 --data-raw "$out" "$url/$?"
      curl -fsS -I -o /dev/null "$url"
      seq 400000 | curl -fsS -X POST -T - "$url"
      curl -fsS --json '{"stats": {"tables": 41}}' "$url"`;
    expect((await run('sh', ['-c', script], root)).stdout).toBe('OKOKOKOK');
    expect(await runsOf(root, 'dump')).toMatchObject([
      { status: 'failed', trigger: 'ping', error: expect.stringMatching(/code 2\. It ended with: ls: cannot access/) },
      { status: 'succeeded', startedAt: null },
      { status: 'succeeded' },
      { status: 'succeeded', stats: { tables: 41 } },
    ]);
    expect((await tidemark(root, ['logs', 'dump'])).stdout).toContain('{"tables": 41}');
    expect(await serve.metrics()).toContain('job_run_stat{job_name="dump",stat="tables"} 41');
    expect((await serve.kill('SIGTERM')).stderr).not.toContain(KEY);
  });

  it('borgmatic reports a failure and a backup, given only another address', async () => {
    const root = scratch(PROJECT);
    const serve = await startServe(root);
    const home = scratch({ 'data/a.txt': 'precious' });
    const location = { source_directories: [join(home, 'data')], repositories: [join(home, 'repo')] };
    const hooks = { healthchecks: { ping_url: `${serve.url}/ping/${ID}` } };
    writeFiles(home, { 'config.yaml': JSON.stringify({ location, hooks }) });
    const backUp = () => run('borgmatic', ['-c', 'config.yaml', '--monitoring-verbosity', '2', 'create'], home);

    await expect(backUp()).rejects.toThrow('does not exist');
    await run('borg', ['init', '-e', 'none', 'repo'], home);
    await backUp();
    const runs = await runsOf(root, 'borg');
    expect(runs.map(({ status }) => status)).toEqual(['failed', 'succeeded']);
    expect(Date.parse(runs[1].endedAt)).toBeGreaterThan(Date.parse(runs[1].startedAt));
    const { stdout } = await tidemark(root, ['logs', String(runs[1].runId)]);
    expect(stdout).toContain('Creating archive');
    expect(stdout).toContain('/ping/[BORG_ID]/start');
  });
});

it('check tells why pings would not arrive, and what a job elsewhere cannot have', async () => {
  const root = scratch({
    ...PROJECT,
    '.env': `BORG_ID=${ID}\nTWIN_ID=${ID}`,
    'jobs/twin.ts': jobFile('twin', "ping: { id: secret('TWIN_ID') }"),
    'jobs/plain.ts': jobFile('plain', `ping: { id: '${ID}' }`),
    'jobs/retried.ts': jobFile('retried', 'ping: true, retries: 2'),
  });
  const { stdout, stderr } = await tidemark(root, ['check']);
  expect(stderr).toContain('jobs/dump.ts: no ping can arrive, since the secret TIDEMARK_PING_KEY is not set');
  expect(stderr).toContain('jobs/twin.ts: job "borg" has the same id');
  expect(stderr).toContain('jobs/twin.ts: it has neither a schedule nor a maxAge');
  expect(stdout).toMatch(/jobs\/plain.ts: ping.*\{ id: secret\('NAME'\) \}/);
  expect(stdout).toContain('jobs/retried.ts: there is no option "retries"');
  expect(await tidemark(root, ['run', 'dump'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('runs elsewhere'),
  });
});
