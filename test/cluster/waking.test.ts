import { execFileSync } from 'node:child_process';
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { jobFile } from '../process/support.js';
import { startServe } from '../support/background.js';
import { scratch } from '../support/cli.js';
import { describeWith } from '../support/system.js';

describeWith(['faketime'], 'a scheduler that was stopped', () => {
  it('takes no more work to wake after a year than after nine hours', async () => {
    const root = scratch({
      'jobs/hourly.ts': jobFile('hourly', `schedule: '0 * * * *', command: ['true']`),
      offset: '+0',
    });
    const serve = await startServe(root, [], {
      LD_PRELOAD: execFileSync('faketime', ['-m', 'now', 'printenv', 'LD_PRELOAD'], { encoding: 'utf8' }).trim(),
      FAKETIME_TIMESTAMP_FILE: join(root, 'offset'),
      FAKETIME_NO_CACHE: '1',
      FAKETIME_DONT_FAKE_MONOTONIC: '1',
    });
    const cpuSeconds = async () => Number(/^process_cpu_seconds_total\S* (.*)/m.exec(await serve.metrics())[1]);
    const costOfWaking = async (hours) => {
      const [before, logged] = [await cpuSeconds(), serve.output.stderr.length];
      serve.child.kill('SIGSTOP');
      writeFileSync(join(root, 'next'), `+${hours}h`);
      renameSync(join(root, 'next'), join(root, 'offset'));
      serve.child.kill('SIGCONT');
      await expect.poll(() => serve.output.stderr.slice(logged)).toMatch(/Slot skipped.*Run ended/s);
      return (await cpuSeconds()) - before;
    };
    const short = await costOfWaking(9);
    expect(await costOfWaking(365 * 24)).toBeLessThan(5 * short + 1);
    await serve.request('/healthcheck');
  });
});
