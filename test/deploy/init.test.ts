import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { planDeployment } from '../../src/cli/deploy/plan-deployment.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';
import { describeWith } from '../support/system.js';
import { image, textOf } from './deploy-files.js';

// With this, nothing needs to be packed.
const manifest = (dependencies = {}) => ({
  'package.json': JSON.stringify({ dependencies: { tidemark: 'file:vendor/tidemark.tgz', ...dependencies } }),
});

function plan(files) {
  const { files: planned, notes } = planDeployment(scratch({ ...manifest(), ...files }));
  return { files: Object.fromEntries(planned.map(({ path, text }) => [path, text])), notes: notes.join('\n') };
}

describe('a new deployment', () => {
  const root = mkdtempSync(join(tmpdir(), 'tidemark-test-'));
  const read = (path) => readFileSync(join(root, path), 'utf8');
  beforeAll(async () => {
    writeFiles(root, { ...manifest(), '.gitignore': '/node_modules\r\nmine' });
    expect(await tidemark(root, ['init', '--deploy'])).toMatchObject({ code: 0 });
  });
  afterAll(() => rmSync(root, { recursive: true }));

  it('mounts only what was written, and takes its jobs from the image', () => {
    const { services } = parse(read('compose.yaml'), { merge: true });
    const mounts = Object.values(services).flatMap(({ volumes }) => volumes.map((each) => each.split(':')[0]));
    const folders = [...new Set(mounts.filter((source) => source.startsWith('.')))];
    expect(folders).toEqual(
      ['prometheus', 'grafana/provisioning', 'grafana/dashboards'].map((each) => `./monitoring/${each}`),
    );
    expect(folders.filter((folder) => !existsSync(join(root, folder)))).toEqual([]);
  });

  it('has every manifest that it lists, and none speaks of the examples', () => {
    const files = readdirSync(join(root, 'deploy/kubernetes'));
    expect(files).toEqual(expect.arrayContaining(parse(read('deploy/kubernetes/kustomization.yaml')).resources));
    for (const file of files) expect(read(`deploy/kubernetes/${file}`)).not.toMatch(/country-count|\.mjs/);
  });

  it("runs as the clone's image does", () => {
    const [start] = textOf('Dockerfile').split('# "tidemark init --deploy"');
    expect(read('Dockerfile').startsWith(`${start}FROM`)).toBe(true);
    expect(read('Dockerfile')).toMatch(new RegExp(`\nUSER \\d+:${image.group}\n$`));
  });

  it('keeps its token private', () => {
    expect(statSync(join(root, '.env')).mode & 0o777).toBe(0o600);
    expect(read('.dockerignore').split('\n')).toContain('**/.env');
  });

  it('is what "tidemark monitoring" would write', async () => {
    expect(await tidemark(root, ['monitoring'])).toMatchObject({ code: 0 });
  });

  describeWith(['git'], 'git', () => {
    it('ignores packages and secrets, and no job', () => {
      const ignored = ['mine', 'node_modules/a', '.env', '.tidemark/a', 'secrets/a', 'monitoring/prometheus/secrets/a'];
      execFileSync('git', ['init', '--quiet'], { cwd: root });
      const found = execFileSync('git', ['check-ignore', ...ignored, 'jobs/secrets/job.ts', 'vendor/a.tgz'], {
        cwd: root,
      });
      expect(String(found).trim().split('\n')).toEqual(ignored);
      expect(read('.gitignore').match(/node_modules/g)).toHaveLength(1);
    });
  });

  describeWith(['docker-compose'], 'docker-compose', () => {
    it('passes on .env, but for what would move the state or the port', () => {
      const mine = 'API_KEY=k\nTIDEMARK_PING_KEY=p\nTIDEMARK_READ_TOKEN=r\nTIDEMARK_STATE_DIR=here\nTIDEMARK_PORT=1\n';
      writeFiles(root, { '.env': read('.env') + mine });
      const config = execFileSync('docker-compose', ['config'], { cwd: root, env: { PATH: process.env.PATH } });
      expect(parse(String(config)).services.tidemark.environment).toMatchObject({
        API_KEY: 'k',
        TIDEMARK_ENV: 'production',
        TIDEMARK_TOKEN: read('.env').match(/(?<=^TIDEMARK_TOKEN=)\w{48}$/m)[0],
        TIDEMARK_READ_TOKEN: 'r',
        TIDEMARK_PING_KEY: 'p',
        TIDEMARK_STATE_DIR: image.stateDir,
        TIDEMARK_PORT: String(image.port),
      });
    });
  });
});

it("leaves a project's own files alone, and says what they lack", async () => {
  const mine = {
    ...manifest(),
    Dockerfile: 'mine',
    '.dockerignore': 'mine',
    '.env': 'A=b',
    'docker-compose.yml': 'mine',
  };
  const root = scratch(mine);
  const { stderr } = await tidemark(root, ['init', '--deploy']);
  for (const [file, text] of Object.entries(mine)) expect(readFileSync(join(root, file), 'utf8')).toBe(text);
  expect(stderr).toContain('Left as they are: Dockerfile, .dockerignore.');
  expect(stderr).toContain('Add .env to your .dockerignore');
  expect(stderr).toContain('Add TIDEMARK_TOKEN to .env');
  expect(readdirSync(root).filter((file) => file.startsWith('compose'))).toEqual(['compose.tidemark.yaml']);
  expect(await tidemark(root, ['init', '--deploy'])).toMatchObject({ code: 0, stdout: '' });
});

it('mounts the secret files that .env names, keeps them out of the image, and tells of what will not work there', () => {
  const { files, notes } = plan({
    '.env':
      'RATES_KEY_FILE=keys/my rates.txt\nLOG_FILE=none.log\nSHOP_URL=postgres://ann:hunter2@localhost/shop\nTIDEMARK_DATASETS=./sets',
    'keys/my rates.txt': 'abc',
  });
  expect(files.Dockerfile).toContain("node_modules secrets './keys/my rates.txt' ");
  const { services } = parse(files['compose.yaml'], { merge: true });
  expect(services.tidemark.volumes).toContain('./keys/my rates.txt:/project/keys/my rates.txt:ro');
  for (const name of ['RATES_KEY_FILE', 'SHOP_URL', 'TIDEMARK_DATASETS']) expect(notes).toContain(name);
  expect(notes + files.Dockerfile).not.toMatch(/hunter2|LOG_FILE|none\.log/);
});

it('writes nothing for a package.json that cannot be read', async () => {
  const root = scratch({ 'package.json': '{ "dependencies": [' });
  const { code, stderr } = await tidemark(root, ['init', '--deploy']);
  expect([code, readdirSync(root)]).toEqual([1, ['package.json']]);
  expect(stderr).toMatch(/^tidemark: package.json cannot be read/);
});

it.each([
  [{}, [false, false]],
  [{ 'jobs/a/etl.py': '' }, [true, false]],
  [{ 'requirements.txt': '' }, [true, true]],
])('turns on the lines for Python that %j needs', (files, expected) => {
  const { Dockerfile } = plan(files).files;
  expect([/^ENV PATH=\/opt\/python/m, /^RUN pip/m].map((line) => line.test(Dockerfile))).toEqual(expected);
  expect(Dockerfile).toContain('pip install');
});

it("copies the project's own packages, and names those out of reach", () => {
  const lock = { packages: { 'node_modules/w': { link: true, resolved: 'packages/w' } } };
  const { files, notes } = plan({
    ...manifest({ a: 'file:my lib', b: './b.tgz', c: 'file:../c', d: 'git+file:///srv/d', e: 'file:$e', f: '^1.0.0' }),
    'package-lock.json': `\ufeff${JSON.stringify(lock)}`,
  });
  expect(files.Dockerfile.match(/(?<=^COPY \[")[^"]+/gm)).toEqual(['my lib', 'b.tgz', 'packages/w']);
  expect(notes.match(/(?<=reach the package at )\S+(?=\. )/g)).toEqual([
    '../c',
    expect.stringMatching(/srv\/d$/),
    '$e',
  ]);
});
