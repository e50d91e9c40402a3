import { expect, it } from 'vitest';
import { openProject } from '../../src/job/open-project.js';
import { inspectProject } from '../../src/scheduler/process/inspect-project.js';
import { scratch } from '../support/cli.js';
import { expectGone, jobFile, liveProcesses, marked } from './support.js';

async function inspect(topLevels, loadLimitMs = 90_000) {
  const files = Object.entries(topLevels).map(([name, code]) => [`jobs/${name}.ts`, jobFile(name, 'run() {}', code)]);
  const root = scratch(Object.fromEntries(files));
  const { jobs, broken } = await inspectProject(await openProject({ root, variables: {} }), loadLimitMs);
  const errors = Object.fromEntries(broken.map(({ name, error }) => [name, error]));
  return { root, loaded: jobs.map(({ name }) => name), errors };
}

it('reports files that throw or exit, and loads the others', async () => {
  const { loaded, errors } = await inspect({
    a: '',
    b: `throw new Error('no settings');`,
    c: 'process.exit(3);',
    d: 'const = ;',
    e: `Promise.reject(new Error('floating'));`,
    f: `console.log('noise'); setInterval(() => {}, 1000);`,
  });
  expect(loaded).toEqual(['a', 'f']);
  expect(errors).toEqual({
    b: expect.stringMatching(/^jobs\/b.ts.*no settings/),
    c: expect.stringMatching(/^jobs\/c.ts.*exited with code 3/),
    d: expect.stringMatching(/^jobs\/d.ts/),
    e: expect.stringMatching(/^jobs\/e.ts.*floating/),
  });
});

it('does not blame a file for what an earlier one left behind', async () => {
  const { loaded } = await inspect({ a: 'globalThis.trap = () => process.exit(1);', b: 'globalThis.trap?.();' });
  expect(loaded).toEqual(['a', 'b']);
});

it('loads the jobs though its process is killed while it starts', async () => {
  const root = scratch({ 'jobs/a.ts': jobFile('a', 'run() {}') });
  const inspecting = inspectProject(await openProject({ root, variables: {} }), 90_000);
  const child = liveProcesses().find(
    ({ parent, command }) => parent === process.pid && command.includes('run/main.js'),
  );
  process.kill(child.pid, 'SIGKILL');
  expect(await inspecting).toMatchObject({ jobs: [{ name: 'a' }], broken: [] });
});

it('gives up on a file that hangs, and leaves no process', async () => {
  const hang = `mark('hung'); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);`;
  const { root, loaded, errors } = await inspect({ a: hang, b: '' }, 8000);
  expect(loaded).toEqual(['b']);
  expect(errors.a).toContain('did not finish loading in 8s');
  await expectGone(await marked(root, 'hung'));
});
