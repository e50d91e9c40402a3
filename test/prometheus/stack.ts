import { spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { parse, stringify } from 'yaml';
import { installRoot } from '../../src/support/install.js';
import { scratch } from '../support/cli.js';
import { findProgram, freePort } from '../support/system.js';

export const RULE_FILES = readdirSync(join(installRoot, 'prometheus/rules')).map((file) => `rules/${file}`);

export const shipped = (file) => readFileSync(join(installRoot, 'prometheus', file), 'utf8');

/** Starts one of Prometheus's programs on a free port of loopback, and gives its host and port. */
async function start(program, args) {
  const address = `127.0.0.1:${await freePort()}`;
  const child = spawn(findProgram(program), [...args, `--web.listen-address=${address}`]);
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  const ended = new Promise((resolve) => child.on('close', resolve));
  onTestFinished(() => child.kill('SIGKILL') && ended);
  const status = () =>
    fetch(`http://${address}/-/ready`).then(
      ({ status }) => status,
      () => log,
    );
  await expect.poll(status).toBe(200);
  return address;
}

export const startPushgateway = () => start('prometheus-pushgateway', ['--persistence.file=']);

/** Alertmanager with the shipped config, but no waiting, and a webhook that keeps every alert it is sent. */
export async function startAlertmanager() {
  const heard = [];
  const webhook = createServer(async (request, response) => {
    heard.push(...(await json(request)).alerts);
    response.end();
  });
  await new Promise((resolve) => webhook.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void webhook.close());

  const config = parse(shipped('alertmanager.yml'));
  Object.assign(config.route, { group_wait: '0s', group_interval: '1s' });
  config.receivers[0].webhook_configs = [{ url: `http://127.0.0.1:${webhook.address().port}` }];
  const folder = scratch({ 'config.yml': stringify(config) });
  const args = [`--config.file=${folder}/config.yml`, `--storage.path=${folder}`, '--cluster.listen-address='];
  return { address: await start('prometheus-alertmanager', args), heard };
}

/** Prometheus with the shipped config and rules. Only addresses and waiting times differ. */
export async function startPrometheus(addresses) {
  const config = shipped('prometheus.yml')
    .replace(/'(\w+):\d+'/g, (_, service) => (addresses[service] ? `'${addresses[service]}'` : ''))
    .replace(/_interval: \w+/g, '_interval: 1s');
  const rules = RULE_FILES.map((file) => [file, shipped(file).replace(/^( +for:) \w+$/gm, '$1 1s')]);
  const folder = scratch({ 'prometheus.yml': config, ...Object.fromEntries(rules) });
  const address = await start('prometheus', [
    `--config.file=${folder}/prometheus.yml`,
    `--storage.tsdb.path=${folder}/data`,
  ]);

  const api = async (path, params = {}) => {
    const answer = await (await fetch(`http://${address}/api/v1/${path}?${new URLSearchParams(params)}`)).json();
    expect(answer, JSON.stringify(params)).toMatchObject({ status: 'success' });
    return answer.data;
  };
  return { api, query: async (query) => (await api('query', { query })).result };
}
