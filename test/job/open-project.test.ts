import { join } from 'node:path';
import { expect, it } from 'vitest';
import { openProject } from '../../src/job/open-project.js';
import { scratch } from '../support/cli.js';

const withConfig = (body) =>
  scratch({ 'tidemark.config.ts': `import { defineConfig } from 'tidemark';\nexport default defineConfig(${body});` });

it('needs no config file', async () => {
  const root = scratch();
  expect(await openProject({ root, variables: {} })).toMatchObject({
    env: 'production',
    host: '127.0.0.1',
    timezone: 'UTC',
    stateDir: join(root, '.tidemark'),
    datasetsRoot: join(root, '.tidemark/datasets'),
  });
});

it("merges an environment's values over the common ones, key by key", async () => {
  const root = withConfig(`{
    settings: { bucket: 'real', retries: 3 },
    jobs: { a: { params: { x: 1, y: 2 } } },
    environments: { test: { datasets: 's3://b/k', settings: { bucket: 'local' }, jobs: { a: { params: { y: 3 } } } } },
  }`);
  expect((await openProject({ root, variables: {} })).settings).toEqual({ bucket: 'real', retries: 3 });
  expect(await openProject({ root, variables: { TIDEMARK_ENV: 'test' } })).toMatchObject({
    datasetsRoot: 's3://b/k',
    settings: { bucket: 'local', retries: 3 },
    jobs: { a: { params: { x: 1, y: 3 } } },
  });
});

it('lets options beat variables, and variables beat the file', async () => {
  const root = withConfig('{ port: 1000, concurrency: 2 }');
  const variables = { TIDEMARK_ENV: 'staging', TIDEMARK_PORT: '2000' };
  expect(await openProject({ root, env: 'test', variables })).toMatchObject({
    env: 'test',
    port: 2000,
    concurrency: 2,
  });
});

it('warns of an environment that the config file does not have', async () => {
  const root = withConfig('{ environments: { staging: {} } }');
  const warnings = [];
  for (const env of ['staging', 'production', 'stagin'])
    await openProject({ root, env, variables: {}, warn: (text) => warnings.push(text) });
  expect(warnings).toEqual([
    'tidemark.config.ts has no environment "stagin" (found: staging), so only its common values apply.',
  ]);
});

it('passes over the TIDEMARK_PORT that Kubernetes sets for a service', async () => {
  const variables = { TIDEMARK_PORT: 'tcp://tidemark:8080' };
  expect((await openProject({ root: withConfig('{ port: 1000 }'), variables })).port).toBe(1000);
});

it.each([
  ['{ prot: 80 }', {}, /tidemark.config.ts: there is no option "prot"/],
  ["{ retention: { runs: 'a while' } }", {}, /retention.runs: "a while" is not a duration/],
  ['{ port: ', {}, /tidemark.config.ts: .*Unexpected token/],
  ['{}', { TIDEMARK_PORT: 'eighty' }, /TIDEMARK_PORT is "eighty"/],
])('names what is wrong in %s %j', async (body, variables, message) => {
  await expect(openProject({ root: withConfig(body), variables })).rejects.toThrow(message);
});
