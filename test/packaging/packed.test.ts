import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { installRoot } from '../../src/support/install.js';
import { scratch } from '../support/cli.js';
import { useInstall } from './use-install.js';

// Needs no registry: the dependencies are copied from the checkout. `npm run test:install` installs them for real.
it('works from what npm packs, with only its declared dependencies', async () => {
  // Without its scripts, since packing would rebuild dist/ under the other tests.
  const { scripts, ...manifest } = JSON.parse(readFileSync(join(installRoot, 'package.json'), 'utf8'));
  const source = scratch({ 'package.json': JSON.stringify(manifest) });
  for (const part of manifest.files.filter((each) => !each.startsWith('!')))
    cpSync(join(installRoot, part), join(source, part), { recursive: true });
  const [{ filename, files }] = JSON.parse(execFileSync('npm', ['pack', '--json'], { cwd: source, encoding: 'utf8' }));
  expect(files.map(({ path }) => path)).toContain('dist/index.d.ts');

  const project = scratch();
  const installed = join(project, 'node_modules/tidemark');
  mkdirSync(installed, { recursive: true });
  execFileSync('tar', ['-xzf', join(source, filename), '-C', installed, '--strip-components=1']);
  mkdirSync(join(project, 'node_modules/.bin'));
  symlinkSync(join(installed, manifest.bin.tidemark), join(project, 'node_modules/.bin/tidemark'));
  const { packages } = JSON.parse(readFileSync(join(installRoot, 'package-lock.json'), 'utf8'));
  for (const [path, { dev, devOptional }] of Object.entries(packages)) {
    const isDependency = path !== '' && !dev && !devOptional && existsSync(join(installRoot, path));
    if (isDependency) cpSync(join(installRoot, path), join(project, path), { recursive: true });
  }
  await useInstall(project);
});
