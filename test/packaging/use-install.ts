import { execFileSync, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { installRoot } from '../../src/support/install.js';
import { writeFiles } from '../support/cli.js';
import { freePort } from '../support/system.js';

const TYPED = `import { col, frame, schema, t } from 'tidemark';
import { builder } from 'tidemark/testing';
const order = schema({ amount: t.float64() });
export const amount: number = builder(order).row().amount;
// @ts-expect-error: there is no such column
frame([], order).filter(col('amout').gt(0));
`;

const TESTED = `import { runJob } from 'tidemark/testing';
const { stats } = await runJob('orders', { inputs: { orders: 'jobs/orders/sample/orders.csv' } });
console.log(stats['totals.records_written'] > 0);
`;

/** Does what a new user does in a folder where the package is installed. */
export async function useInstall(cwd) {
  const bin = join(cwd, 'node_modules/.bin/tidemark');
  const run = (program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

  run(bin, 'init');
  run(bin, 'new', 'orders');
  expect(run(bin, 'test')).toContain('orders/basic');
  expect(JSON.parse(run(bin, 'run', 'orders', '--json')).status).toBe('succeeded');

  writeFiles(cwd, { 'jobs/_typed.ts': TYPED, 'tested.mjs': TESTED });
  expect(run(process.execPath, join(installRoot, 'node_modules/typescript/bin/tsc'))).toBe('');
  expect(run(process.execPath, 'tested.mjs')).toBe('true\n');

  run(bin, 'monitoring', 'ops');
  for (const file of ['prometheus/rules/jobs.yml', 'grafana/dashboards'])
    expect(existsSync(join(cwd, 'ops', file))).toBe(true);

  run(bin, 'init', '--deploy');
  for (const file of ['Dockerfile', 'compose.yaml', 'deploy/kubernetes/deployment.yaml'])
    expect(existsSync(join(cwd, file))).toBe(true);

  const port = await freePort();
  const serve = spawn(bin, ['serve', '--port', String(port)], { cwd, stdio: 'ignore' });
  const ended = new Promise((resolve) => serve.on('close', resolve));
  onTestFinished(() => serve.kill() && ended);
  const get = async (path) => (await fetch(`http://127.0.0.1:${port}${path}`)).text();
  await expect.poll(() => get('/metrics')).toContain('job_last_success_unixtime{job_name="orders"}');
  expect(await get('/jobs/orders')).toMatch(/prefers-color-scheme.*<h1>orders/s);
}
