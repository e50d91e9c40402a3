import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { scratch, tidemark, writeFiles } from '../support/cli.js';

const ended = (code, stream, text) => ({ code, [stream]: expect.stringContaining(text) });

it('takes a new user from an empty folder to a caught bug', async () => {
  const root = scratch();
  const run = (...args) => tidemark(root, args);
  expect((await run('new', 'orders')).code).toBe(0);
  expect(await run('test')).toMatchObject(ended(0, 'stdout', 'ok   orders/basic'));
  expect(await run('regress', 'orders')).toMatchObject(ended(1, 'stderr', 'has no baseline'));
  expect((await run('regress', 'orders', '--update')).code).toBe(0);
  expect(await run('regress', 'orders')).toMatchObject(ended(0, 'stdout', 'matches its baseline'));

  const file = 'jobs/orders/job.ts';
  writeFiles(root, { [file]: readFileSync(join(root, file), 'utf8').replace('.sum()', '.mean()') });
  expect(await run('test', 'orders')).toMatchObject(
    ended(1, 'stdout', 'region="north": total is 15.25, expected 30.5'),
  );
  expect(await run('regress', 'orders')).toMatchObject(ended(1, 'stdout', 'column "total" differs in 1 row'));
  expect(readdirSync(root)).toEqual(['jobs']);
});

it('makes a project in which a job of each further kind passes, replacing nothing', async () => {
  const root = scratch({ '.gitignore': 'mine', 'tsconfig.json': '{}' });
  const run = (...args) => tidemark(root, args);
  expect((await run('init')).code).toBe(0);
  expect(await run('test')).toMatchObject(ended(1, 'stderr', 'There is no fixture'));
  const kinds = ['function', 'command', 'postgres', 'postgres-export', 'source', 'watch', 'produces'];
  for (const kind of kinds) await run('new', kind, '--kind', kind);
  expect(await run('test')).toMatchObject(ended(0, 'stdout', `${kinds.length} passed, 0 failed`));

  expect(await run('init')).toMatchObject({ code: 0, stdout: '' });
  expect(['.gitignore', 'tsconfig.json'].map((file) => readFileSync(join(root, file), 'utf8'))).toEqual([
    'mine\n.tidemark/\n.env\nnode_modules/\n/secrets/\n**/prometheus/secrets/\n',
    '{}',
  ]);
  expect(await run('new', 'command')).toMatchObject(ended(1, 'stderr', 'exists already'));
  expect(await run('new', '../outside')).toMatchObject(ended(2, 'stderr', 'a name is'));
  expect(await run('regress', 'command', '--update')).toMatchObject(ended(2, 'stderr', 'is a command job'));
});

const functionJob = (body) => ({
  'jobs/f.js': `export default { name: 'f', run: async (ctx) => { ${body} } };`,
  'jobs/f/fixtures/good.json': '{}',
  'jobs/f/fixtures/bad.json': '{ "expect": { "status": "failed" } }',
});

it("runs one fixture as a canary does, deaf to the deployment's variables", async () => {
  const root = scratch(functionJob("if (ctx.env !== 'test') throw new Error(ctx.env); setInterval(() => {}, 1000);"));
  const variables = {
    TIDEMARK_ENV: 'production',
    TIDEMARK_STATE_DIR: join(root, 'state'),
    TIDEMARK_DATABASE_URL: 'unusable',
  };
  const canary = (fixture) =>
    tidemark(scratch(), ['test', 'f', `--fixture=${fixture}`, `--project=${root}`], variables);
  expect(await canary('good')).toMatchObject(ended(0, 'stdout', '1 passed, 0 failed'));
  expect(await canary('gone')).toMatchObject(ended(2, 'stderr', '(found: bad, good)'));
  expect(readdirSync(root)).toEqual(['jobs']);
});

it('does not take a job that ends the process for a pass', async () => {
  expect(await tidemark(scratch(functionJob('process.exit(0);')), ['test'])).toMatchObject(
    ended(1, 'stderr', 'nothing was checked'),
  );
});

it('shows the files and the state that --keep leaves', async () => {
  const root = scratch();
  await tidemark(root, ['new', 'orders']);
  const { stdout } = await tidemark(root, ['test', '--keep']);
  const kept = /kept in (.+):/.exec(stdout)[1];
  onTestFinished(() => rmSync(kept, { recursive: true }));
  expect(stdout).toMatch(/\.parquet \(\d+ bytes\).*"dataset": "orders"/s);
  expect(existsSync(join(kept, 'state.json'))).toBe(true);
  expect((await tidemark(root, ['cat', 'orders', '--project', kept])).stdout).toContain('30.5');
});

it('compares files of different formats', async () => {
  const root = scratch({ 'a.csv': 'id,v\n1,1.5\n2,2\n', 'b.jsonl': '{"id":2,"v":2}\n{"id":1,"v":1.75}\n' });
  const diff = (...flags) => tidemark(root, ['diff', 'a.csv', 'b.jsonl', ...flags]);
  expect(await diff()).toMatchObject(ended(1, 'stdout', 'id=1: v is 1.75, expected 1.5'));
  expect(await diff('--tolerance', '0.5')).toMatchObject(ended(0, 'stdout', 'No differences'));
  expect((await diff('--tolerance', 'some')).code).toBe(2);
});
