import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { installRoot } from '../../src/support/install.js';

it('infers row types, and refuses mistyped columns at compile time', () => {
  const args = ['node_modules/typescript/bin/tsc', '-p', 'test/frame/types'];
  const { status, stdout } = spawnSync(process.execPath, args, { cwd: installRoot, encoding: 'utf8' });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});
