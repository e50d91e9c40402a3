import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { installRoot } from '../../src/support/install.js';
import { describeWith } from '../support/system.js';
import { image, textOf, yamlOf } from './deploy-files.js';

const { services, volumes } = yamlOf('compose.yaml');
const mountsOf = (service) => services[service].volumes.map((mount) => mount.split(':'));
const addressOf = (service) => `${service}:${services[service].ports[0].split(':').at(-1)}`;

/** The file of the repository that a container sees at a path. */
function mounted(service, path) {
  const [source, target] = mountsOf(service).find(([from, to]) => from.startsWith('./') && path.startsWith(to));
  return join(source, path.slice(target.length));
}

const configOf = (service) => mounted(service, services[service].command.join(' ').match(/--config.file=(\S+)/)[1]);

function provisioned(kind) {
  const folder = mounted('grafana', `/etc/grafana/provisioning/${kind}`);
  return readdirSync(join(installRoot, folder)).map((file) => yamlOf(join(folder, file)));
}

describe.each(Object.keys(services))('%s', (name) => {
  it('mounts what exists, pins its image and publishes only on loopback', () => {
    for (const [source, , mode] of mountsOf(name)) {
      if (source.startsWith('./'))
        expect([source, existsSync(join(installRoot, source)), mode]).toEqual([source, true, 'ro']);
      else expect(volumes).toHaveProperty(source);
    }
    if (!services[name].build) expect(services[name].image).toMatch(/:v?\d+\.\d+/);
    for (const port of services[name].ports ?? []) expect(port).toMatch(/^127\.0\.0\.1:\d+:\d+$/);
  });
});

it("gives the runner its jobs, a volume for its state and the image's port", () => {
  expect(mounted('tidemark', `${image.project}/jobs`)).toBe('jobs');
  expect(mountsOf('tidemark')).toContainEqual(['state', image.stateDir]);
  expect(addressOf('tidemark')).toBe(`tidemark:${image.port}`);
});

it('points Prometheus at the services, and at the rules', () => {
  const config = yamlOf(configOf('prometheus'));
  const targets = (entries) => entries.flatMap((entry) => entry.static_configs.flatMap((each) => each.targets));
  expect(targets(config.scrape_configs)).toEqual([addressOf('tidemark'), addressOf('pushgateway')]);
  expect(targets(config.alerting.alertmanagers)).toEqual([addressOf('alertmanager')]);
  expect(config.rule_files.map((pattern) => mounted('prometheus', `/etc/prometheus/${pattern}`))).toEqual([
    'prometheus/rules/*.yml',
  ]);
  expect(yamlOf(configOf('alertmanager'))).toHaveProperty('route');
});

it('points Grafana at Prometheus and at the dashboard', () => {
  expect(provisioned('datasources').flatMap((file) => file.datasources.map(({ url }) => url))).toEqual([
    `http://${addressOf('prometheus')}`,
  ]);
  const [provider] = provisioned('dashboards').flatMap((file) => file.providers);
  expect(readdirSync(join(installRoot, mounted('grafana', provider.options.path)))).toContainEqual(
    expect.stringMatching(/\.json$/),
  );
});

it('sends the image every file that the Dockerfile copies', () => {
  const copied = [...textOf('Dockerfile').matchAll(/^COPY (?!--from)(.+) \S+$/gm)].flatMap(([, paths]) =>
    paths.split(' '),
  );
  const sent = textOf('.dockerignore').match(/(?<=^!).+/gm);
  // The recipe for an image with jobs is built from the same folder.
  const added = textOf('docs/deploying.md').match(/(?<=^COPY \S+ )\S+/gm);
  expect([...new Set([...copied, ...added])].sort()).toEqual(sent.sort());
  expect(sent.filter((path) => !existsSync(join(installRoot, path)))).toEqual([]);
});

describeWith(['docker-compose'], 'docker-compose', () => {
  const config = (...flags) =>
    parse(
      String(
        execFileSync('docker-compose', [...flags, 'config'], { cwd: installRoot, env: { PATH: process.env.PATH } }),
      ),
    );

  it('accepts the file, with the state in SQLite', () => {
    expect(config().services.tidemark.environment.TIDEMARK_DATABASE_URL).toBe('');
  });

  it("points the runner and the workers at the profile's database", () => {
    const { tidemark, worker, postgres } = config('--env-file', 'deploy/cluster.env').services;
    const { POSTGRES_USER, POSTGRES_PASSWORD, POSTGRES_DB } = postgres.environment;
    const url = `postgres://${POSTGRES_USER}:${POSTGRES_PASSWORD}@postgres:5432/${POSTGRES_DB}`;
    expect([tidemark, worker].map(({ environment }) => environment.TIDEMARK_DATABASE_URL)).toEqual([url, url]);
    expect(textOf('deploy/cluster.env')).toContain(`COMPOSE_PROFILES=${worker.profiles[0]}\n`);
  });
});
