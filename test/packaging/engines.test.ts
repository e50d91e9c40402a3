import { minVersion, satisfies, subset } from 'semver';
import { expect, it } from 'vitest';
import { textOf } from '../deploy/deploy-files.js';

const manifest = JSON.parse(textOf('package.json'));
const { packages } = JSON.parse(textOf('package-lock.json'));

it('locks no package that refuses the oldest supported Node.js', () => {
  const oldest = minVersion(manifest.engines.node);
  const refusing = Object.keys(packages).filter((path) => !satisfies(oldest, packages[path].engines?.node ?? '*'));
  expect(refusing).toEqual([]);
});

// A user's install ignores our lock file and "overrides". It does reuse a dependency of ours for Fastify.
it('holds Fastify to a light-my-request from before cookie@2, which needs Node.js 22', () => {
  const range = manifest.dependencies['light-my-request'];
  expect(subset(range, '<6.7.0')).toBe(true);
  expect(subset(range, packages['node_modules/fastify'].dependencies['light-my-request'])).toBe(true);
});
