import { spawn } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { jobEnvironment } from '../../src/scheduler/process/job-environment.js';
import { newPipePath, sweepScratch } from '../../src/scheduler/process/scratch.js';
import { NotFoundError } from '../../src/support/errors.js';
import { built } from '../../src/support/install.js';
import { scratch, writeFiles } from '../support/cli.js';
import { manifestOf } from '../support/manifest.js';
import { expectGone, jobFile, liveProcesses, poolFor } from './support.js';

const manifest = manifestOf('job');
const children = (of, command) =>
  liveProcesses()
    .filter((each) => each.parent === of && each.command.includes(command))
    .map(({ pid }) => pid);
const runProcesses = () => children(process.pid, 'run/main.js');

describe('a run', () => {
  it('reports through its host, by which time its log is delivered', async () => {
    const { run } = await poolFor(
      `run: (ctx) => { console.log('plain'); ctx.log.error('two\\nlines'); process.stdout.write('open'); ctx.stat('n', 3); }`,
    );
    const linesAtFinish = vi.fn(({ lines }) => lines.length);
    const end = await run({ finish: linesAtFinish });
    expect(end).toMatchObject({ cause: 'finished', reports: [{ status: 'succeeded', stats: { n: 3 } }] });
    expect(end.lines).toMatchObject([
      { source: 'stdout', level: 'info', message: 'plain' },
      { source: 'log', level: 'error', message: 'two' },
      { source: 'log', level: 'error', message: 'lines' },
      { source: 'stdout', level: 'info', message: 'open' },
    ]);
    expect(linesAtFinish).toHaveReturnedWith(4);
  });

  it('may write to its streams by name, as under cron', async () => {
    const { run } = await poolFor(`command: ['sh', '-ec', 'echo careful > /dev/stderr']`);
    expect(await run()).toMatchObject({ reports: [{ status: 'succeeded' }], messages: ['careful'] });
  });

  it('fails if its process cannot start', async () => {
    const { run, root } = await poolFor('run: () => {}');
    rmSync(root, { recursive: true });
    expect((await run({ manifest })).error.message).toContain('could not be started');
  });

  it('fails if its report cannot be recorded', async () => {
    const { run } = await poolFor('run: () => {}');
    const end = await run({ finish: () => Promise.reject(new Error('disk full')) });
    expect(end).toMatchObject({ cause: 'failed', error: { message: 'disk full' } });
  });

  it.each([
    ['process.exit(0)', 'exited with code 0'],
    [`Promise.reject(new Error('stray'))`, 'stray'],
    [`setTimeout(() => { throw new Error('late') })`, 'late'],
    [`process.kill(process.pid, 'SIGKILL')`, 'killed by SIGKILL'],
  ])('fails, and says why, after %s', async (code, reason) => {
    const { run } = await poolFor(`run: () => { console.error('last words'); ${code}; return forever(); }`);
    const end = await run();
    expect(end).toMatchObject({ cause: 'failed', reports: [], messages: ['last words'] });
    expect(end.error.message).toContain(reason);
  });

  it('fails though it returned, if it left a rejection unhandled', async () => {
    const { run } = await poolFor(`run: () => { Promise.reject(new Error('forgotten')); }`);
    expect(await run()).toMatchObject({
      cause: 'failed',
      reports: [],
      error: { stack: expect.stringContaining('job.ts') },
    });
  });

  it('fails if its file no longer loads', async () => {
    const { run } = await poolFor('run: () => {}', { topLevel: `throw new Error('edited badly');` });
    expect(await run({ manifest })).toMatchObject({
      cause: 'failed',
      error: { message: expect.stringContaining('edited badly') },
    });
  });

  it('ends with its timers and the children that it left, also one in another group', async () => {
    const { run, pid } = await poolFor(`run: () => {
      setInterval(() => {}, 1000);
      mark('child', spawn('sleep', ['600'], { stdio: 'ignore' }).pid);
      const script = 'set -m; sleep 600 & printf $! > stray';
      return new Promise((done) => spawn('bash', ['-c', script], { stdio: 'inherit' }).on('exit', done));
    }`);
    expect(await run()).toMatchObject({ cause: 'finished' });
    await expectGone(await pid('child'), await pid('stray'));
  });

  it("does not get the runner's secrets", async () => {
    const secrets = { TIDEMARK_TOKEN: 't', TIDEMARK_DATABASE_URL: 'postgres://u', PGPASSWORD: 'p' };
    for (const [name, value] of Object.entries({ ...secrets, API_KEY: 'mine' })) vi.stubEnv(name, value);
    onTestFinished(() => void vi.unstubAllEnvs());
    const { messages } = await (await poolFor(`command: ['env']`)).run();
    expect(messages).toContain('API_KEY=mine');
    expect(messages.filter((line) => line.split('=')[0] in secrets)).toEqual([]);
    expect(jobEnvironment({ PGPASSWORD: 'of a job' })).toEqual({ PGPASSWORD: 'of a job' });
    expect(jobEnvironment({ TIDEMARK_READ_TOKEN: 'r', TIDEMARK_PING_KEY: 'k', TIDEMARK_PING_KEY_FILE: 'f' })).toEqual(
      {},
    );
    const tls = { PGSSLMODE: 'verify-full', PGSSLROOTCERT: 'ca.pem' };
    expect(jobEnvironment({ ...secrets, ...tls, PGSSLPASSWORD: 'p' })).toEqual(tls);
  });
});

describe('stopping a run', () => {
  it('aborts ctx.signal at the timeout, and refuses the report that follows', async () => {
    const { run, pid, clock } = await poolFor(`timeout: '1m', run: async (ctx) => {
      await new Promise((done) => { ctx.signal.addEventListener('abort', done); mark('started'); });
      ctx.log.info('tidied up');
    }`);
    const running = run();
    await pid('started');
    clock.advance(60_000);
    const end = await running;
    expect(end).toMatchObject({ cause: 'timed_out', reports: [], messages: ['tidied up'] });
    expect(end.error.message).toContain('timeout of 1m');
  });

  it('kills the whole group after killGrace, and no sooner', async () => {
    const { run, pid, clock } = await poolFor(`timeout: '1m', killGrace: '10s', run: () => {
      const script = 'trap "printf $$ > warned" TERM; printf $$ > child; while :; do sleep 1; done';
      spawn('sh', ['-c', script], { stdio: 'ignore' });
      mark('started');
      for (;;);
    }`);
    const running = run();
    const pids = [await pid('started'), await pid('child')];
    clock.advance(60_000);
    await pid('warned');
    clock.advance(9999);
    expect(liveProcesses().filter((each) => pids.includes(each.pid))).toHaveLength(2);
    clock.advance(1);
    expect(await running).toMatchObject({ cause: 'timed_out' });
    await expectGone(...pids);
  });

  it("gives a command's own children time to tidy up", async () => {
    const inner = 'trap "sleep 0.3; echo tidied; exit" TERM; printf $$ > started; while :; do sleep 1; done';
    const { run, pid } = await poolFor(`command: ${JSON.stringify(['sh', '-c', `sh -c '${inner}'; true`])}`);
    const stop = new AbortController();
    const running = run({ signal: stop.signal });
    await pid('started');
    stop.abort();
    expect(await running).toMatchObject({ cause: 'aborted', messages: expect.arrayContaining(['tidied']) });
  });

  it("kills it past its memory limit, counting a command's memory too", async () => {
    const hog = 'const held = Buffer.alloc(200e6, 1); setInterval(() => held.length, 1000)';
    const { run } = await poolFor(`command: ${JSON.stringify([process.execPath, '-e', hog])}`);
    const end = await run({ manifest: { ...manifest, memoryLimitMb: 150 } });
    expect(end).toMatchObject({
      cause: 'failed',
      error: { message: expect.stringContaining('over its memory limit of 150 MB'), reason: 'memory' },
    });
  });

  it('ends a job that never yields when its supervisor gets SIGKILL, also with a second watchdog', async () => {
    const { project, pid } = await poolFor(
      `run: () => { mark('child', spawn('sleep', ['600']).pid); mark('started'); for (;;); }`,
    );
    const code = `
      const { RunPool } = await import(${JSON.stringify(built('scheduler/process/run-pool.js'))});
      const pool = new RunPool({ project: ${JSON.stringify(project)}, clock: Date, keepSpare: false });
      const request = { runId: 1, job: 'job', slot: 0, params: {}, inputs: {} };
      await pool.run(request, {}, {}, { signal: new AbortController().signal, onLog() {} });`;
    const supervisor = spawn(process.execPath, ['--input-type=module', '-e', code], { stdio: 'inherit' });
    onTestFinished(() => void supervisor.kill('SIGKILL'));
    const pids = [await pid('started'), await pid('child')];

    const watchdogs = () => children(supervisor.pid, 'tidemark-watchdog');
    const [first] = watchdogs();
    process.kill(first, 'SIGKILL');
    await expect.poll(() => watchdogs().filter((each) => each !== first)).toHaveLength(1);
    pids.push(...watchdogs());
    supervisor.kill('SIGKILL');
    await expectGone(...pids);
  });
});

describe('a flood', () => {
  it.each(['console.log', 'ctx.log.info'])(
    'from %s keeps its head and tail, and is not held in the job',
    async (log) => {
      const { run } = await poolFor(`run: (ctx) => {
      const before = process.memoryUsage.rss();
      for (let n = 1; n <= 50_000; n++) ${log}(n + 'x'.repeat(4000));
      ctx.stat('grown_mb', (process.memoryUsage.rss() - before) / 1e6);
    }`);
      const { messages, reports } = await run();
      expect(messages.length).toBeLessThan(1000);
      expect([messages[0], messages.at(-1)].map((line) => Number.parseInt(line, 10))).toEqual([1, 50_000]);
      expect(reports[0].stats.grown_mb).toBeLessThan(100);
    },
  );
});

describe('processes started ahead', () => {
  const reportsPid = `run: (ctx) => ctx.stat('pid', process.pid)`;
  const pidOf = ({ reports }) => reports[0].stats.pid;

  it('a prepared process has loaded the job, and serves one run', async () => {
    const { pool, run, pid } = await poolFor(reportsPid, { topLevel: `console.log('loading'); mark('loaded');` });
    pool.prepare('job');
    pool.prepare('job');
    const prepared = await pid('loaded');
    const first = await run();
    expect([pidOf(first), first.messages]).toEqual([prepared, ['loading']]);
    expect(pidOf(await run({ manifest }))).not.toBe(prepared);
    expect(runProcesses()).toEqual([]);
  });

  it('one that died, or was loaded before a reload, is not used', async () => {
    const { pool, run, pid, root } = await poolFor(reportsPid, { topLevel: `mark('loaded');` });
    await pool.describe('job');
    process.kill(await pid('loaded'), 'SIGKILL');
    await vi.waitFor(() => pool.describe('job'), { timeout: 90_000 });

    writeFiles(root, { 'jobs/job.ts': jobFile('job', `run: (ctx) => ctx.log.info('new code')`) });
    pool.reload();
    expect(await run({ manifest })).toMatchObject({ cause: 'finished', messages: ['new code'] });
  });

  it('the spare is replaced when it dies, is used, and ends with the pool', async () => {
    const { pool, run } = await poolFor(reportsPid, { keepSpare: true });
    const nextSpare = async (last) => {
      await expect.poll(() => runProcesses().filter((pid) => pid !== last)).toHaveLength(1);
      return runProcesses()[0];
    };
    const first = await nextSpare();
    process.kill(first, 'SIGKILL');
    const second = await nextSpare(first);
    expect(pidOf(await run({ manifest }))).toBe(second);
    await nextSpare(second);
    await pool.close();
    expect(runProcesses()).toEqual([]);
  });

  it('an unknown job is a usage error', async () => {
    const { pool } = await poolFor(reportsPid);
    await expect(pool.describe('other')).rejects.toThrow(NotFoundError);
  });
});

it('sweeps the temporary files of dead supervisors only', async () => {
  const stateDir = scratch();
  const [alive, dead, elsewhere] = [`${hostname()}.${process.ppid}.1`, `${hostname()}.99999999.1`, 'other.99999999.1'];
  for (const name of [alive, dead, elsewhere]) mkdirSync(join(stateDir, 'scratch', name), { recursive: true });
  await sweepScratch(stateDir);
  expect(readdirSync(join(stateDir, 'scratch')).sort()).toEqual([alive, elsewhere].sort());
});

it('sweeps the pipes that a supervisor was making when it was killed', async () => {
  const temp = scratch();
  const stateDir = scratch();
  vi.stubEnv('TMPDIR', temp);
  onTestFinished(() => vi.unstubAllEnvs());
  const ownedBy = (pid) => basename(newPipePath()).replace(`.${process.pid}.`, `.${pid}.`);
  const kept = [ownedBy(process.ppid), `${hostname()}.99999999.1`];
  writeFiles(temp, Object.fromEntries([ownedBy(99999999), ...kept].map((name) => [name, ''])));
  await sweepScratch(stateDir);
  expect(readdirSync(temp).sort()).toEqual(kept.sort());
});
