import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { installRoot } from '../../src/support/install.js';
import { changing, csv, dateOf, ordersOf, without } from '../drift/shop.js';
import { startServe } from '../support/background.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';
import { describeWith, freePort } from '../support/system.js';
import { startAlertmanager, startPrometheus } from './stack.js';

const ORDERS = `
  import { dataset, defineJob, files } from 'tidemark';
  export default defineJob({
    name: 'orders',
    maxAge: '1h',
    labels: { team: 'billing' },
    incremental: { version: 1 },
    inputs: { orders: files('inbox/*.csv', { trigger: false }) },
    outputs: { all: dataset('all_orders') },
    transform: ({ orders }) => ({ all: orders }),
  });`;
const PULSE = `
  import { defineJob } from 'tidemark';
  export default defineJob({ name: 'pulse', schedule: '*/2 * * * * *', grace: '3s', command: ['test', '!', '-e', 'broken'] });`;

async function startStack(jobs, root = scratch(jobs)) {
  const port = String(await freePort());
  const serve = () => startServe(root, ['--port', port]);
  const [runner, { address, heard }] = await Promise.all([serve(), startAlertmanager()]);
  const prometheus = await startPrometheus({ tidemark: `127.0.0.1:${port}`, alertmanager: address });
  await expect.poll(async () => (await prometheus.api('alertmanagers')).activeAlertmanagers).toHaveLength(1);

  /** Does something, and gives the alert that the webhook hears of afterwards. */
  const hear = async (alertname, status, act, labels = {}) => {
    const from = heard.length;
    await act();
    const wanted = expect.objectContaining({ status, labels: expect.objectContaining({ alertname, ...labels }) });
    await expect.poll(() => heard.slice(from)).toContainEqual(wanted);
    return heard.slice(from).find((alert) => wanted.asymmetricMatch(alert));
  };
  return { root, runner, serve, prometheus, heard, hear };
}

async function deliver({ root, runner }, name, rows) {
  const lines = Array.from({ length: rows }, (_, row) => `${name}-${row},${10 + (row % 7)}`);
  writeFiles(root, { [`inbox/${name}.csv`]: `code,amount\n${lines.join('\n')}\n` });
  return runOnce(runner);
}

async function runOnce(runner) {
  const { runId } = JSON.parse(await runner.request('/api/v1/jobs/orders/runs', 'POST'));
  const status = async () => JSON.parse(await runner.request(`/api/v1/runs/${runId}`)).status;
  await expect.poll(status).not.toMatch(/queued|running/);
  return status();
}

async function expectDataInEveryPanel(prometheus) {
  const folder = join(installRoot, 'deploy/grafana/dashboards');
  const values = { $job_name: 'orders', $stat: 'orders.records_read', $__rate_interval: '1m' };
  const filled = (query) => query.replace(/\$\w+/g, (name) => values[name]);
  for (const file of readdirSync(folder)) {
    const { panels, templating } = JSON.parse(readFileSync(join(folder, file), 'utf8'));
    for (const { expr } of panels.flatMap(({ targets }) => targets)) {
      await expect.poll(() => prometheus.query(filled(expr)), { message: expr }).not.toEqual([]);
    }
    for (const { name, query } of templating.list.filter(({ type }) => type === 'query')) {
      const [, selector, label] = /^label_values\((.+), (\w+)\)$/.exec(filled(query));
      expect(await prometheus.api(`label/${label}/values`, { 'match[]': selector })).toContain(values[`$${name}`]);
    }
  }
}

describeWith(['prometheus', 'prometheus-alertmanager'], 'the runner, Prometheus and Alertmanager', () => {
  it('tell a webhook that a broken job is stale, and that it is mended', async () => {
    const { root, runner, hear, prometheus } = await startStack({ 'jobs/pulse.ts': PULSE });
    await expect.poll(() => prometheus.query('time() - job_last_success_unixtime < 60')).toHaveLength(1);

    const critical = { job_name: 'pulse', severity: 'critical' };
    const { annotations } = await hear('BatchJobStale', 'firing', () => writeFiles(root, { broken: '' }), critical);
    expect(annotations.page_url).toBe(`${runner.url}/jobs/pulse`);
    expect(await runner.request('/jobs/pulse')).toContain('pulse');
    expect(annotations.description).toContain('Why: its last run failed, because its command ended with an error.');
    await expect.poll(() => prometheus.query('ALERTS{alertname="BatchJobFailing"}')).toHaveLength(1);
    await hear('BatchJobStale', 'resolved', () => rmSync(join(root, 'broken')), critical);
  });

  it('tell it of a half-sized file, and hold that through idle runs and an outage until it is accepted', async () => {
    const stack = await startStack({ 'jobs/orders.ts': ORDERS });
    const { root, runner, serve, hear, heard, prometheus } = stack;
    for (const [day, rows] of [200, 203, 198, 201, 199, 204, 197, 200].entries()) {
      expect(await deliver(stack, `day${day}`, rows)).toBe('succeeded');
    }
    const drifted = () => heard.filter(({ labels }) => labels.alertname === 'BatchJobStatDrift');
    expect(drifted()).toEqual([]);

    const rows = { stat: 'orders.records_read', team: 'billing' };
    const { annotations } = await hear('BatchJobStatDrift', 'firing', () => deliver(stack, 'half', 100), rows);
    expect(annotations.description).toMatch(/^orders.records_read: below .* It was 100. The least expected was 1\d\d/);
    expect(await runOnce(runner)).toBe('idle');
    await expectDataInEveryPanel(prometheus);

    await hear('BatchRunnerDown', 'firing', () => runner.kill());
    expect(await prometheus.query('ALERTS{alertname="BatchJobStatDrift", stat="orders.records_read"}')).toHaveLength(1);
    await hear('BatchRunnerDown', 'resolved', serve);
    expect(drifted().filter(({ status }) => status === 'resolved')).toEqual([]);

    await hear('BatchJobStatDrift', 'resolved', () => tidemark(root, ['accept', 'orders']), rows);
  }, 600_000);

  it('tell it once of a spoiled delivery that a clean one followed before any scrape, with no value from the data', async () => {
    const root = scratch({ 'jobs/orders.ts': ORDERS.replace('*.csv', '{day:YYYY-MM-DD}.csv') });
    const send = (day, rows = ordersOf(day)) => writeFiles(root, { [`inbox/${dateOf(day)}.csv`]: csv(rows) });
    for (let day = 0; day < 10; day++) send(day);
    await tidemark(root, ['run', 'orders']);
    send(10, changing('amount', (amount) => 100 * amount)(without('west')(ordersOf(10))));
    await tidemark(root, ['run', 'orders']);
    send(11);
    await tidemark(root, ['run', 'orders']);

    const { runner, heard, hear, prometheus } = await startStack({}, root);
    const drifted = () => heard.filter(({ labels }) => labels.alertname === 'BatchJobStatDrift');
    await expect.poll(drifted).not.toEqual([]);
    const [{ annotations }] = drifted();
    expect(annotations.description).toContain(
      'orders.shop.missing_value: a value that is usually there is missing. It was 0. It is usually 0.25.',
    );
    expect(annotations.description).toMatch(/orders.amount.median: the middle values have moved. It was \d{4}/);
    expect(annotations.run_url).toBe(`${runner.url}/runs/2`);
    expect(await prometheus.query('ALERTS{alertname="BatchJobStatDrift"}')).toHaveLength(1);
    expect(await prometheus.query('job_drifted == 0')).toHaveLength(1);
    expect(await runner.metrics()).not.toContain('west');

    await hear('BatchJobStatDrift', 'resolved', () => runner.request('/api/v1/runs/2/one-off', 'POST'));
  });
});
