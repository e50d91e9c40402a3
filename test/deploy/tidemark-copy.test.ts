// A small package stands in for Tidemark, so that npm needs no registry. deploy/check-project-image.sh uses the real one.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { planDeployment } from '../../src/cli/deploy/plan-deployment.js';
import { writeNew } from '../../src/cli/scaffold.js';
import { repository } from '../registry/support.js';
import { scratch, writeFiles } from '../support/cli.js';
import { describeWith } from '../support/system.js';

const release = (text) => ({
  'package.json': JSON.stringify({
    name: 'tidemark',
    version: '1.0.0',
    bin: { tidemark: 'main.js' },
    files: ['main.js'],
  }),
  'main.js': text,
});
/** Each call has an empty cache, as a build has. */
const optionsIn = (cwd) => ({
  cwd,
  encoding: 'utf8',
  env: { ...process.env, npm_config_cache: scratch(), npm_config_offline: 'true', npm_config_audit: 'false' },
});
const npm = (cwd, ...args) => execFileSync('npm', [...args, '--silent'], optionsIn(cwd)).trim();
const newProject = () => scratch({ 'package.json': '{ "scripts": { "prepare": "test -d .git" } }', '.git/keep': '' });
const deploy = (project) => writeNew(project, planDeployment(project).files);

/** Does what the Dockerfile's stage "packages" does. Gives the text of the Tidemark that it got, or its complaint. */
function build(project) {
  const stage = scratch();
  for (const part of ['package.json', 'package-lock.json', 'vendor']) {
    cpSync(join(project, part), join(stage, part), { recursive: true });
  }
  const { status, stderr } = spawnSync(
    process.execPath,
    [join(project, 'deploy/install-packages.mjs')],
    optionsIn(stage),
  );
  return status === 0 ? readFileSync(join(stage, 'node_modules/.bin/tidemark'), 'utf8') : stderr;
}

it('builds from a packed file outside the project, and never from the copy of an earlier one', () => {
  const project = newProject();
  const install = (text) => {
    const source = scratch(release(text));
    npm(project, 'install', join(source, npm(source, 'pack')));
    rmSync(source, { recursive: true });
  };
  install('first');
  deploy(project);
  expect(build(project)).toBe('first');

  install('second');
  expect(build(project)).toContain('run "npx tidemark init --deploy" again');
  expect(deploy(project)).toEqual([expect.stringMatching(/^vendor\/tidemark-\w+\.tgz$/)]);
  expect(build(project)).toBe('second');
});

it('builds from a link to a folder, and says when the copy has fallen behind', () => {
  const [project, source] = [newProject(), scratch(release('first'))];
  npm(project, 'install', source);
  deploy(project);
  writeFiles(source, release('second'));
  expect(planDeployment(project).notes.join()).toContain('Left as they are: vendor/tidemark-');
  rmSync(source, { recursive: true });
  expect(build(project)).toBe('first');
});

it('makes no copy of a Tidemark that the lock file has moved on from', () => {
  const lock = (integrity) => JSON.stringify({ packages: { 'node_modules/tidemark': { integrity } } });
  const project = scratch({ 'package-lock.json': lock('new'), 'node_modules/.package-lock.json': lock('old') });
  expect(() => deploy(project)).toThrow('Run "npm ci" first');
});

describeWith(['git'], 'git', () => {
  it('builds from a git URL that is out of reach, also as a development dependency', () => {
    const [project, remote] = [newProject(), repository()];
    remote.commit(release('first'));
    npm(project, 'install', '--save-dev', `git+file://${remote.root}`);
    deploy(project);
    renameSync(join(remote.root, '.git'), join(remote.root, 'gone'));
    expect(build(project)).toBe('first');
  });
});
