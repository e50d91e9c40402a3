import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { moveToPostgres } from '../../src/state/move-to-postgres.js';
import { appendLog } from '../../src/state/runs/logs.js';
import { openStore } from '../../src/state/store.js';
import { systemClock } from '../../src/support/clock.js';
import { installRoot } from '../../src/support/install.js';
import { jobFile } from '../process/support.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';
import { manifestOf } from '../support/manifest.js';
import { PASSWORD, POSTGRES_PROGRAMS, query, usePostgres } from '../support/postgres.js';
import { finishRun, register } from '../support/runs.js';
import { openTestStore } from '../support/store.js';
import { describeWith } from '../support/system.js';

async function contentsOf(store, tables) {
  const rowsOf = async (table) =>
    (await store.db.selectFrom(table).selectAll().execute()).map((row) => JSON.stringify(row));
  return Promise.all(tables.map(async (table) => [table, (await rowsOf(table)).sort()]));
}

async function stateWithRun() {
  const state = await openTestStore();
  await register(state.store, [manifestOf('job')]);
  return { ...state, run: await finishRun(state.store, 'job', { stats: { share: 0.1 + 0.2 } }) };
}

describeWith(POSTGRES_PROGRAMS, 'moving a state to PostgreSQL', () => {
  const postgres = usePostgres();

  it('lets an incremental job go on where it was, and retires the SQLite state', async () => {
    const job = `incremental: { version: 1 }, inputs: { rows: files('in/*.csv') }, outputs: { all: dataset('all') },
      transform: ({ rows }) => ({ all: rows })`;
    const root = scratch({
      'jobs/copy.ts': jobFile('copy', job, `import { dataset, files } from 'tidemark';`),
      'in/1.csv': 'n\n1\n',
    });
    const variables = { TIDEMARK_DATABASE_URL: await postgres.createDatabase() };
    await tidemark(root, ['run', 'copy']);

    const moved = await tidemark(root, ['migrate'], variables);
    expect(moved).toMatchObject({ code: 0, stdout: expect.stringMatching(/^runs +1$/m) });
    expect(moved.stderr).not.toContain(PASSWORD);

    writeFiles(root, { 'in/2.csv': 'n\n2\n' });
    const next = JSON.parse((await tidemark(root, ['run', 'copy', '--json'], variables)).stdout);
    expect(next).toMatchObject({ runId: 2, status: 'succeeded', stats: { 'rows.records_read': 1 } });
    expect((await tidemark(root, ['cat', 'all', '--format', 'jsonl'], variables)).stdout).toBe('{"n":1}\n{"n":2}\n');
    writeFiles(root, { '.env': `TIDEMARK_DATABASE_URL=${variables.TIDEMARK_DATABASE_URL}` });
    const sum = await tidemark(root, ['sql', 'select sum(n) as n from "all"'], { TIDEMARK_DATABASE_URL: undefined });
    expect(sum.stdout).toBe('n\n3\n');
    expect(await tidemark(root, ['runs'])).toMatchObject({ code: 1, stderr: expect.stringContaining('was moved') });
  });

  it('copies every row of every table', async () => {
    const { store, stateDir, run } = await stateWithRun();
    const lines = Array.from({ length: 1200 }, (_, line) => ({
      line,
      time: 2 ** 41,
      level: 'info',
      source: 'log',
      message: `'é${line}`,
    }));
    await store.transaction((tx) => appendLog(tx, run.runId, lines));
    const tables = (await store.db.introspection.getTables())
      .map(({ name }) => name)
      .filter((name) => name !== 'migrations');
    const before = await contentsOf(store, tables);
    await store.close();

    const url = await postgres.createDatabase();
    await moveToPostgres(stateDir, url, systemClock);
    const moved = await openStore({ stateDir }, systemClock, { TIDEMARK_DATABASE_URL: url });
    onTestFinished(() => moved.close());
    expect(await contentsOf(moved, tables)).toEqual(before);
  });

  it('refuses a missing state, one in use and a database that holds another, and changes nothing', async () => {
    const url = await postgres.createDatabase();
    await expect(moveToPostgres(scratch(), url, systemClock)).rejects.toThrow('no state to move');

    const { store, stateDir, openAgain } = await stateWithRun();
    await expect(moveToPostgres(stateDir, url, systemClock)).rejects.toThrow('is in use');
    await store.close();

    await query(url, `insert into tidemark.job_links values ('job', 'a', 'b')`);
    await expect(moveToPostgres(stateDir, url, systemClock)).rejects.toThrow('already holds a state');
    expect((await query(url, 'select from tidemark.runs')).rowCount).toBe(0);
    await expect(openAgain()).resolves.toBeDefined();
  });
});

it.each(['worker', 'migrate'])('%s asks for a database', async (command) => {
  expect(await tidemark(scratch(), [command], { TIDEMARK_DATABASE_URL: '' })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Set TIDEMARK_DATABASE_URL'),
  });
});

it('works on SQLite without pg and bullmq, and says what to install for PostgreSQL', () => {
  const install = scratch();
  for (const name of ['dist', 'package.json'])
    cpSync(join(installRoot, name), join(install, name), { recursive: true });
  mkdirSync(join(install, 'node_modules'));
  for (const name of readdirSync(join(installRoot, 'node_modules')).filter(
    (each) => !['pg', 'bullmq'].includes(each),
  )) {
    symlinkSync(join(installRoot, 'node_modules', name), join(install, 'node_modules', name));
  }
  const cwd = scratch({ 'jobs/job.ts': jobFile('job', 'run() {}') });
  const run = (args, env = {}) =>
    spawnSync(process.execPath, [join(install, 'dist/cli/main.js'), ...args], { cwd, env, encoding: 'utf8' });

  expect(run(['--help'])).toMatchObject({ status: 0, stdout: expect.stringContaining('worker') });
  expect(run(['run', 'job']).status).toBe(0);
  expect(run(['worker'], { TIDEMARK_DATABASE_URL: 'postgres://127.0.0.1/unused' })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('npm install pg bullmq'),
  });
});
