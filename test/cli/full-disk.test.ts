import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { bin, scratch, tidemark } from '../support/cli.js';
import { describeWith } from '../support/system.js';

const JOB = `import { defineJob } from 'tidemark';
  export default defineJob({ name: 'a', description: 'x'.repeat(100_000), command: ['true'] });`;

describeWith(['prlimit'], 'a state with no room to grow', () => {
  it('makes serve refuse to start, with the cause and no stack', async () => {
    const cwd = scratch({ 'jobs/a.ts': JOB });
    await tidemark(cwd, ['runs']);
    const args = ['--fsize=40000', process.execPath, bin, 'serve', '--port', '0'];
    const { status, stderr } = spawnSync('prlimit', args, { cwd, encoding: 'utf8', timeout: 90_000 });
    expect(stderr).toMatch(/^tidemark: The state cannot be written: .+ free space .+\n$/);
    expect(status).toBe(1);
  });
});
