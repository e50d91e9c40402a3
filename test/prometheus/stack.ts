import { spawn } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { parse, stringify } from 'yaml';
import { installRoot } from '../../src/support/install.js';
import { scratch } from '../support/cli.js';
import { listenWith } from '../support/listener.js';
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

const SHIPPED = join(installRoot, 'prometheus');

/** A copy of a folder of configs. */
function copyOf(source) {
  const folder = scratch();
  cpSync(source, folder, { recursive: true });
  const edit = (file, change) => writeFileSync(join(folder, file), change(readFileSync(join(folder, file), 'utf8')));
  return { folder, edit };
}

/** Alertmanager with the config in a folder, but short waits. Gives its host and port. */
export function startAlertmanagerFrom(source, change = (_config) => {}) {
  const { folder, edit } = copyOf(source);
  edit('alertmanager.yml', (text) => {
    const config = parse(text);
    Object.assign(config.route, { group_wait: '0s', group_interval: '1s' });
    change(config);
    return stringify(config, { version: '1.1' });
  });
  const args = [`--config.file=${folder}/alertmanager.yml`, `--storage.path=${folder}`, '--cluster.listen-address='];
  return start('prometheus-alertmanager', args);
}

/** Alertmanager with the shipped config, and a webhook that keeps every alert it is sent. */
export async function startAlertmanager(receiver = {}) {
  const heard = [];
  const url = await listenWith(async (request, response) => {
    heard.push(...(await json(request)).alerts);
    response.end();
  });
  const give = ({ receivers }) => Object.assign(receivers[0], { webhook_configs: [{ url }], ...receiver });
  return { address: await startAlertmanagerFrom(SHIPPED, give), heard };
}

/** Prometheus with the shipped config and rules, or those in a folder. Only addresses and waiting times differ. */
export async function startPrometheus(addresses, source = SHIPPED) {
  const { folder, edit } = copyOf(source);
  edit('prometheus.yml', (text) =>
    text
      .replace(/'(\w+):\d+'/g, (_, service) => (addresses[service] ? `'${addresses[service]}'` : ''))
      .replace(/_interval: \w+/g, '_interval: 1s'),
  );
  for (const file of RULE_FILES) edit(file, (text) => text.replace(/^( +for:) \w+$/gm, '$1 1s'));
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
