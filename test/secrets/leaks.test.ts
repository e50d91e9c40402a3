import { join } from 'node:path';
import { dataset, defineJob, files, secret } from 'tidemark';
import { runJob } from 'tidemark/testing';
import { afterEach, expect, it, vi } from 'vitest';
import { loadEnvFile } from '../../src/support/env-file.js';
import { learnVariables } from '../../src/support/hiding/hide.js';
import { startServe } from '../support/background.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';
import { openPipeline } from '../support/pipeline.js';
import { allShown, job, leaksIn } from './support.js';

afterEach(() => void vi.unstubAllEnvs());

// Each holds this in every piece of twelve characters, in any spelling.
const TRACE = 'zq7';
const PIN = 'zq7a/"b zq7é&c=zq7d+zq7';
const ENV = `PIN='${PIN}'
VENDOR_TOKEN=zq7tokzq7tokzq7
SHOP=postgres://ann:zq7pw%21zq7@db/shop
CERT_FILE=cert.pem
LATE_1_FILE=late
REGION=from-the-file
PLAIN=shown
LOGIN=zq7loginzq7
`;

const LEAKY = {
  '.env': ENV,
  // No file spells out this one's name, so only a run that reads it can know.
  late: 'zq7latezq7late',
  'cert.pem': 'zq7-first-line\nzq7-second-line\n',
  'inbox/1.csv': `id,note\n1,see zq7tokzq7tokzq7\n${'x'.repeat(52)}zq7tokzq7tokzq7,bad\n`,
  ...job(
    'prints',
    `description: 'Uses ' + pin, labels: { team: pin }, params: { key: param.string(pin, pin) },
    run: async (ctx) => {
      const late = secret('LATE_' + ctx.attempt).value;
      writeSync(2, late + '\\n');
      ctx.log(ctx.params.key === pin ? 'the default is whole' : 'the default was changed');
      ctx.log(pin, { pin }, encodeURIComponent(pin), new URLSearchParams({ pin }).toString(), JSON.stringify(pin));
      console.log(secret('CERT').value, JSON.stringify(secret('CERT').value), new URL(process.env.SHOP));
      console.log('https://bob:zq7literal@host/\\n' + 'x'.repeat(7996) + pin);
      process.stdout.write(pin.slice(0, 5));
      await new Promise((resolve) => setTimeout(resolve, 150));
      process.stdout.write(pin.slice(5) + '\\n');
      ctx.stat('calls_' + late, 1);
      if (ctx.runId > 1) throw new Error('refused ' + encodeURIComponent(pin), { cause: new Error(late) });
    }`,
    `const pin = secret('PIN').value; console.log('loading', pin);`,
  ),
  ...job(
    'shell',
    `command: ['sh', '-c', 'env | grep -e zq7 -e ^PLAIN -e ^REGION; cat cert.pem >&2; echo "rows $PIN" > $TIDEMARK_STATS']`,
  ),
  ...job(
    'crashes',
    `run: () => new Promise(() => setTimeout(() => JSON.parse(process.env.VENDOR_TOKEN + 'x'.repeat(99))))`,
  ),
  ...job('broken', `command: ['true']`, `throw new Error('no ' + secret('CERT').value);`),
  ...job(
    'path',
    `inputs: { rows: files('in/' + secret('VENDOR_TOKEN').value + '/*.csv') }, outputs: { a: dataset('a') },
    transform: ({ rows }) => ({ a: rows })`,
  ),
  ...job(
    'data',
    `inputs: { rows: files('inbox/*.csv', { schema: schema({ id: t.int32(), note: t.string() }), maxRejected: 1 }) },
    outputs: { notes: dataset('notes') },
    transform: ({ rows }, ctx) => (ctx.stat('rows.via_' + process.env.VENDOR_TOKEN, 1), { notes: rows })`,
  ),
};

it('lets no secret out of a run, whichever way it is leaked', async () => {
  const root = scratch(LEAKY);
  const alone = await tidemark(root, ['run', 'shell'], { REGION: 'real' });
  expect(alone.stderr).toMatch(/ PIN=\[PIN\]\n/);
  expect(alone.stderr).toMatch(/ REGION=real\n/);
  expect(alone.stderr).toMatch(/ PLAIN=shown\n/);

  const stateDir = join(scratch(), 'state');
  const serve = await startServe(root, [], { TIDEMARK_STATE_DIR: stateDir });
  const runs = ['prints', 'prints', 'crashes', 'data', 'shell'];
  for (const [at, name] of runs.entries()) {
    if (name === 'shell') writeFiles(root, { '.env': `${ENV}PIN=zq7newzq7new\nPLAIN=edited\n` });
    await serve.request(`/api/v1/jobs/${name}/runs`, 'POST');
    await serve.said(`"run":${at + 1},"status"`);
  }
  const shown = await allShown(serve, stateDir, [...new Set([...runs, 'broken', 'path'])]);
  const seen = { ...shown, run: alone.stdout + alone.stderr };
  seen.rejects = (await tidemark(root, ['rejects', '4'], { TIDEMARK_STATE_DIR: stateDir })).stdout;

  // The delivery itself holds the token. Its rows are kept as they came: the good one, and the rejected one.
  const isOfRows = /^datasets\/(notes\/.*\.parquet:|_rejects\/.*x{20})/s;
  expect(leaksIn(seen, TRACE).filter((leak) => !isOfRows.test(leak))).toEqual([]);
  const shownIn = (where, ...texts) => texts.map((text) => expect(seen[where]).toContain(text));
  shownIn('/api/v1/runs/1/logs?limit=500', 'loading [PIN]', 'the default is whole', '[LATE_1]', 'bob:***@host');
  shownIn('/api/v1/runs/5/logs?limit=500', 'PLAIN=edited', 'LOGIN=[LOGIN]', '[CERT]');
  shownIn('/api/v1/runs', 'refused [PIN]', 'Nothing caught this error');
  shownIn('/api/v1/jobs', 'Uses [PIN]', 'no [CERT]', 'holds the value of the secret VENDOR_TOKEN');
  shownIn('/api/v1/runs/4/rejects', 'x[VENDOR_TOKEN]');
  shownIn('rejects', 'x[VENDOR_TOKEN]","note"');
  shownIn('/metrics', 'calls_[LATE_1]', 'team="[PIN]"');
  const rejects = Object.keys(seen).find((name) => name.endsWith('.jsonl'));
  shownIn(rejects, 'x[VENDOR_TOKEN]', 'xzq7tokzq7tokzq7","note":"bad"');
  shownIn('state.db', 'see [VENDOR_TOKEN]');
  const { stdout } = await tidemark(root, ['cat', 'notes', '--format', 'csv'], { TIDEMARK_STATE_DIR: stateDir });
  expect(stdout).toBe('id,note\n1,see zq7tokzq7tokzq7\n');
});

it('changes no row, column, bound or consumed name that a variable happens to hold', async () => {
  learnVariables({ SORT_KEY: 'customer_id', S3_KEY: 'in/deliveries' });
  const pipeline = await openPipeline({ 'in/deliveries/1.csv': 'customer_id,note\n7,customer_id\n' });
  const copy = defineJob({
    name: 'copy',
    incremental: { version: 1 },
    inputs: { rows: files('in/deliveries/*.csv') },
    outputs: { all: dataset('all', { export: 'in/deliveries.jsonl' }) },
    drift: { bounds: { customer_id_gaps: { max: 0 } } },
    transform: ({ rows }, ctx) => {
      ctx.stat('customer_id_gaps', 3);
      return { all: rows };
    },
  });
  const first = await pipeline.run(copy);
  expect(first.stats).toMatchObject({ 'rows.customer_id.max': 7, customer_id_gaps: 3 });
  expect(first.drift).toHaveLength(1);
  expect(await pipeline.run(copy)).toMatchObject({ status: 'idle' });
  expect(await pipeline.lines('all')).toEqual(['7,customer_id']);
});

it('has check name the secrets that are not set', async () => {
  const root = scratch({
    '.env': 'GIVEN=yes\nno assignment zq7\n',
    'jobs/_api.ts': `import { secret as named } from 'tidemark';\nconst NAME = 'IN_HELPER';\nexport const key = () => named(NAME).value;`,
    ...job(
      'a',
      `run: () => [key(), secret('INSIDE').value, secret('GIVEN').value] /* secret('IN_COMMENT') */`,
      `import { key } from './_api.js'; secret(['AT', 'LOAD'].join('_'));`,
    ),
  });
  const { code, stderr } = await tidemark(root, ['check']);
  expect([code, ...stderr.match(/(?<=^Warning: ).*?(is not set|is left out)/gm)]).toEqual([
    0,
    '.env: line 2 is left out',
    'jobs/a.ts: the secret AT_LOAD is not set',
    'jobs/a.ts:4: the secret INSIDE is not set',
    'jobs/_api.ts:3: the secret IN_HELPER is not set',
  ]);
  expect(stderr).not.toContain(TRACE);
});

it('takes no secret from .env in a test, so that a baseline holds without the file', async () => {
  vi.stubEnv('SALT', undefined);
  loadEnvFile(scratch({ '.env': 'SALT=zq7saltzq7\n' }), () => {});
  const { log } = await runJob(defineJob({ name: 'a', run: (ctx) => ctx.log(secret('SALT').value) }));
  expect([secret('SALT').value, ...log]).toEqual(['zq7saltzq7', 'test-SALT']);
});

it('runs a test without its secrets, and hides those that it has', async () => {
  vi.stubEnv('GIVEN', 'zq7givenzq7');
  const run = (ctx) => ctx.log(secret('ABSENT').value, secret('GIVEN').value);
  expect((await runJob(defineJob({ name: 'a', run }))).log).toEqual(['test-ABSENT [GIVEN]']);
  expect(() => secret('ABSENT').value).toThrow('is not set');

  const root = scratch({
    ...job('a', 'run: () => {}', `console.log(secret('ABSENT').value, secret('GIVEN').value);`),
    'jobs/a/fixtures/basic.json': '{ "expect": {} }',
  });
  const { stdout } = await tidemark(root, ['test']);
  expect(stdout).toMatch(/^test-ABSENT \[GIVEN\]\n.*1 passed/s);
});
