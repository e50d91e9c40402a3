import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { col, schema, t } from '../../src/frame/index.js';
import { loadJob } from '../../src/job/load.js';
import { openProject } from '../../src/job/open-project.js';
import { publish } from '../../src/registry/publish.js';
import { installRoot } from '../../src/support/install.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';
import { AMOUNT, config, file, ID, job, NOTE } from './support.js';

const DECLARED = `schema({ id: t.int64().unique(), day: t.date().format('DD/MM/YYYY'), amount: t.float64().min(0) })
  .rule('small', col('amount').lt(100))`;

it('publishes a schema, runs a job on it, and refuses a version that breaks it', async () => {
  const reading = (schema) => job('a', { input: `files('*.csv', { schema: ${schema}, maxRejected: 1 })` });
  const root = scratch({ ...reading(DECLARED), 'a.csv': 'id,day,amount\n1,03/04/2026,5\n2,03/04/2026,500\n' });
  const schema = (...args) => tidemark(root, ['schema', ...args]);
  const specOfJob = async () => (await loadJob(await openProject({ root }), 'a')).inputs[0].schema;
  const declared = await specOfJob();
  expect((await schema('publish', 'order', 'a.rows')).stdout).toContain('version 1 of "order" to schemas/order/1.json');
  expect((await schema('publish', 'order', 'a.rows')).stdout).toContain('the same already');

  writeFiles(root, reading("registeredSchema('order', { version: 1 })"));
  expect(await specOfJob()).toEqual({ ...declared, registered: { name: 'order', version: 1, pinned: true } });
  const { stats } = JSON.parse((await tidemark(root, ['run', 'a', '--json'])).stdout);
  expect(stats).toMatchObject({ 'rows.records_processed': 1, 'rows.records_rejected': 1 });
  expect((await schema('list')).stdout).toMatch(/order +1 +a.rows \(pinned to 1\)/);
  expect((await schema('show', 'order')).stdout).toMatch(/amount +float64 +min 0/);
  expect(await schema('check')).toMatchObject({ code: 0 });

  const draft = JSON.parse((await schema('show', 'order', '--json')).stdout);
  writeFiles(root, { 'draft.json': file(...draft.columns, { name: 'region', type: 'string' }) });
  expect(await schema('publish', 'order', 'draft.json')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('column "region" is required in version 2, but absent in version 1'),
  });
  expect(existsSync(join(root, 'schemas/order/2.json'))).toBe(false);
  expect(await schema('publish', 'order', 'draft.json', '--compatibility', 'none')).toMatchObject({ code: 0 });
  expect(await schema('check')).toMatchObject({ code: 1, stdout: expect.stringMatching(/pinned to.*Problems: 1/s) });
});

it('takes a rule for the same if the registry holds it as SQL that leaves the types to the engine', async () => {
  const { spec } = schema({ day: t.date() }).rule('recent', col('day').between('2026-01-01', '2026-12-31'));
  const rules = [{ name: 'recent', sql: `("day" BETWEEN '2026-01-01' AND '2026-12-31')` }];
  const root = scratch({ 'schemas/days/1.json': JSON.stringify({ columns: spec.columns, rules }) });
  expect(publish(await openProject({ root }), 'days', { spec })).toMatchObject({ version: 1, added: false });
});

it.each([
  [['check'], {}, 'no schemas and no jobs'],
  [['show', 'order', '2'], { 'schemas/order/1.json': file(ID) }, 'has no version 2 in schemas (found: 1)'],
  [['publish', '../order', 'draft.json'], { 'draft.json': file(ID) }, 'cannot name a schema'],
  [['publish', 'order', 'draft.json'], {}, 'There is no file "draft.json"'],
  [['publish', 'order', 'draft.json'], config({ registry: { git: 'elsewhere' } }), 'with --into'],
])('refuses %j as wrong usage', async (args, files, message) => {
  const result = await tidemark(scratch(files), ['schema', ...args]);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

describe('a job file that a test runner imports', () => {
  const files = {
    ...config({ registry: { path: 'contracts' } }),
    'contracts/order/1.json': file(ID, AMOUNT),
    'contracts/order/2.json': file(ID, NOTE),
    'jobs/a/job.mjs': "import { registeredSchema } from 'tidemark'; export default registeredSchema('order');",
  };

  it('finds the project around it under vitest', async () => {
    const { default: order } = await import(join(scratch(files), 'jobs/a/job.mjs'));
    expect(order.spec.registered).toEqual({ name: 'order', version: 2, pinned: false });
  });

  it('finds it under Node.js, from any folder', () => {
    const root = scratch(files);
    mkdirSync(join(root, 'node_modules'));
    symlinkSync(installRoot, join(root, 'node_modules/tidemark'));
    const code = `import order from '${pathToFileURL(join(root, 'jobs/a/job.mjs'))}'; console.log(order.spec.columns[1].name)`;
    expect(execFileSync(process.execPath, ['--input-type=module', '-e', code], { cwd: scratch() }).toString()).toBe(
      'note\n',
    );
  });
});

it('says that the config file cannot use the registry', async () => {
  const root = scratch({ 'tidemark.config.ts': "import { registeredSchema } from 'tidemark'; registeredSchema('a');" });
  expect((await tidemark(root, ['schema', 'list'])).stderr).toContain('so that file cannot use it');
});
