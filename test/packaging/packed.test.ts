import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { installRoot } from '../../src/support/install.js';
import { scratch } from '../support/cli.js';
import { useInstall } from './use-install.js';

function link(target, path) {
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(target, path);
}

// Needs no registry: the dependencies are links to the checkout's. `npm run test:install` installs them for real.
it('works from what npm packs, with only its declared dependencies', async () => {
  // Without its scripts, since packing would rebuild dist/ under the other tests.
  const { scripts, ...manifest } = JSON.parse(readFileSync(join(installRoot, 'package.json'), 'utf8'));
  const source = scratch({ 'package.json': JSON.stringify(manifest) });
  for (const part of manifest.files) cpSync(join(installRoot, part), join(source, part), { recursive: true });
  const [{ filename, files }] = JSON.parse(execFileSync('npm', ['pack', '--json'], { cwd: source, encoding: 'utf8' }));
  expect(files.map(({ path }) => path)).toContain('dist/index.d.ts');

  const project = scratch();
  const installed = join(project, 'node_modules/tidemark');
  mkdirSync(installed, { recursive: true });
  execFileSync('tar', ['-xzf', join(source, filename), '-C', installed, '--strip-components=1']);
  link(join(installed, manifest.bin.tidemark), join(project, 'node_modules/.bin/tidemark'));
  for (const name of Object.keys(manifest.dependencies)) {
    link(join(installRoot, 'node_modules', name), join(project, 'node_modules', name));
  }
  await useInstall(project);
});
