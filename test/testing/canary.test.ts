import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { startServe } from '../support/background.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';

const job = (factor) => ({
  'jobs/orders.ts': `import { col, dataset, defineJob, files } from 'tidemark';
    export default defineJob({
      name: 'orders',
      labels: { team: 'sales' },
      canary: { fixture: 'basic', schedule: '* * * * * *' },
      incremental: { version: 1 },
      inputs: { orders: files('inbox/*.csv') },
      outputs: { doubled: dataset('doubled', { export: 'out/doubled.csv' }) },
      transform: ({ orders }) => ({ doubled: orders.withColumns({ amount: col('amount').mul(${factor}) }) }),
    });`,
});

const FIXTURE = { inputs: { orders: [{ amount: 21 }] }, expect: { outputs: { doubled: [{ amount: 42 }] } } };

function contents(folder) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path), 'hex')]));
}

it('turns its metric when a bug is deployed, and never touches the real data', async () => {
  const root = scratch({
    ...job(2),
    'jobs/orders/fixtures/basic.json': JSON.stringify(FIXTURE),
    'inbox/a.csv': 'amount\n5\n',
  });
  const env = { TIDEMARK_DATASETS: join(root, 'out/datasets') };
  expect(await tidemark(root, ['run', 'orders'], env)).toMatchObject({ code: 0 });
  writeFiles(root, { 'inbox/b.csv': 'amount\n7\n' });
  const real = contents(join(root, 'out'));

  const serve = await startServe(root, [], env);
  const canaryIs = (value) =>
    expect
      .poll(serve.metrics, { interval: 250 })
      .toContain(`job_canary_success{job_name="orders",team="sales"} ${value}`);
  await canaryIs(1);
  writeFiles(root, job(3));
  await canaryIs(0);

  const { items } = JSON.parse(await serve.request('/api/v1/jobs/orders.canary/runs?status=failed'));
  await expect.poll(() => serve.request(`/api/v1/runs/${items[0].runId}/logs`)).toMatch(/FAIL orders\/basic.*63/);
  expect(await serve.metrics()).toContain('job_consecutive_failures{job_name="orders",team="sales"} 0');
  writeFiles(root, job(2));
  await canaryIs(1);
  await serve.kill('SIGTERM');

  expect(contents(join(root, 'out'))).toEqual(real);
  const next = JSON.parse((await tidemark(root, ['run', 'orders', '--json'], env)).stdout);
  expect(next.stats['orders.records_read']).toBe(1);
  expect(readFileSync(join(root, 'out/doubled.csv'), 'utf8')).toBe('amount\n10\n14\n');
});
