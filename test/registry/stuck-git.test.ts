import { chmodSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { openProject } from '../../src/job/open-project.js';
import { lastRelease } from '../../src/registry/last-release.js';
import { openRegistry } from '../../src/registry/open-registry.js';
import { scratch } from '../support/cli.js';
import { describeWith } from '../support/system.js';
import { config } from './support.js';

const projectWith = (git) => openProject({ root: scratch(config({ registry: { git } })) });

function stub(name, value) {
  vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

function useGitThatHangs() {
  const folder = scratch({ git: "#!/bin/sh\ntrap '' TERM\nexec sleep 20\n" });
  chmodSync(join(folder, 'git'), 0o755);
  stub('PATH', `${folder}:${process.env.PATH}`);
}

it('gives up on a git that ignores SIGTERM', async () => {
  const project = await projectWith('elsewhere');
  useGitThatHangs();
  const start = performance.now();
  expect(() => openRegistry(project, { limitMs: 200 })).toThrow('no answer came in time');
  expect(performance.now() - start).toBeLessThan(15_000);
});

it('does not take a silent git for a folder that was never released', () => {
  useGitThatHangs();
  expect(() => lastRelease(scratch(), 'schemas', undefined, 200)).toThrow(/last release.*no answer came in time/);
});

describeWith(['git'], 'git', () => {
  it('leaves no helper waiting on a silent web server', async () => {
    const seen = [];
    const server = createServer((socket) => {
      seen.push(socket.on('error', () => {}).resume());
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => {
      for (const socket of seen) socket.destroy();
      server.close();
    });
    stub('no_proxy', '*');
    const project = await projectWith(`http://127.0.0.1:${server.address().port}/schemas.git`);
    expect(() => openRegistry(project, { limitMs: 2000 })).toThrow('cannot be read');
    await expect.poll(() => seen.map(({ closed }) => closed), { timeout: 20_000 }).toEqual([true]);
  });
});
