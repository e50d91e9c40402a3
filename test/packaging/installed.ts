// Run by `npm run test:install`. It installs the last commit from the registry's packages, which takes minutes.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { installRoot } from '../../src/support/install.js';
import { scratch } from '../support/cli.js';
import { useInstall } from './use-install.js';

const npm = (cwd, ...args) =>
  execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

const SOURCES = {
  'npm pack': (folder) =>
    join(folder, npm(installRoot, 'pack', '--pack-destination', folder).trim().split('\n').at(-1)),
  'a git URL': () => `git+file://${installRoot}`,
};

it.each(Object.keys(SOURCES))('works when installed from %s', { timeout: 30 * 60_000 }, async (source) => {
  const project = scratch({ 'package.json': '{ "private": true }' });
  npm(project, 'install', '--engine-strict', SOURCES[source](scratch()));
  for (const optional of ['pg', 'bullmq', '@aws-sdk'])
    expect(existsSync(join(project, 'node_modules', optional))).toBe(false);
  await useInstall(project);
});
