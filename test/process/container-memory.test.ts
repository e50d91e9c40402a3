import { describe, expect, it } from 'vitest';
import { cgroupGauge } from '../../src/scheduler/process/cgroup.js';
import { scratch, writeFiles } from '../support/cli.js';
import { manifestOf } from '../support/manifest.js';
import { expectGone, poolFor } from './support.js';

const bytes = (mb) => `${mb * 2 ** 20}\n`;
const stat = (fields) =>
  Object.entries(fields)
    .map(([name, mb]) => `${name} ${bytes(mb)}`)
    .join('');
const under = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`sys/fs/cgroup/${folder}/memory.${name}`, text]));
const measure = (files) => cgroupGauge(scratch(files))();

const V2 = {
  'proc/self/cgroup': '0::/\n',
  ...under('.', { max: bytes(1000), stat: stat({ anon_thp: 7, anon: 300, file: 690, shmem: 20, pagetables: 1 }) }),
};
const V1 = {
  'proc/self/cgroup': '5:cpu,cpuacct:/docker/abc\n4:memory:/docker/abc\n0::/\n',
  ...under('memory', {
    limit_in_bytes: bytes(1000),
    stat: stat({ total_cache: 690, total_rss: 300, total_shmem: 20 }),
  }),
};
const SWAP = { 'proc/meminfo': `SwapTotal:  9999999 kB\nSwapFree:   ${500 * 1024} kB\n` };

describe('the gauge', () => {
  it('leaves out cached files, in both versions', () => {
    expect(measure(V2)).toEqual({ limitMb: 1000, usedMb: 321 });
    expect(measure(V1)).toEqual({ limitMb: 1000, usedMb: 320 });
  });

  it('finds nothing where there is no limit, or no control group', () => {
    expect(measure({ ...V2, ...under('.', { max: 'max\n' }) })).toBeUndefined();
    expect(measure({ ...V1, ...under('memory', { limit_in_bytes: '9223372036854771712\n' }) })).toBeUndefined();
    expect(measure({})).toBeUndefined();
  });

  it("takes a pod's limit where it is tighter than the container's, with the pod's use", () => {
    const pod = {
      'proc/self/cgroup': '0::/pods/pod/runner\n',
      ...under('pods', { max: bytes(8000), stat: stat({ anon: 7000 }) }),
      ...under('pods/pod', { max: bytes(600), stat: stat({ anon: 500 }) }),
      ...under('pods/pod/runner', { max: 'max\n', stat: stat({ anon: 100 }) }),
    };
    expect(measure(pod)).toEqual({ limitMb: 600, usedMb: 500 });
  });

  it.each([
    ['v2, none allowed', V2, under('.', { 'swap.max': '0\n' }), 1000],
    ['v2, some left', V2, under('.', { 'swap.max': bytes(300), 'swap.current': bytes(100) }), 1200],
    ['v2, all that is free', V2, under('.', { 'swap.max': 'max\n' }), 1500],
    ['v1, none allowed', V1, under('memory', { 'memsw.limit_in_bytes': bytes(1000) }), 1000],
    ['v1, some left', V1, under('memory', { 'memsw.limit_in_bytes': bytes(1100) }), 1100],
    ['v1, turned off', V1, under('memory', { swappiness: '0\n' }), 1000],
  ])('counts swap space: %s', (_, version, files, limitMb) => {
    expect(measure({ ...version, ...SWAP, ...files }).limitMb).toBe(limitMb);
  });
});

describe.runIf(process.platform === 'linux')('a container that fills up', () => {
  /** A pool in a container whose use the test sets. */
  async function contained(definition, limitMb = 1000) {
    const root = scratch({ ...V2, ...under('.', { max: bytes(limitMb) }) });
    const read = cgroupGauge(root);
    const container = {
      checks: 0,
      use: (anon) => writeFiles(root, under('.', { stat: stat({ anon }) })),
      checkedAgain: () => expect.poll(() => container.checks).toBeGreaterThan(container.checks + 3),
    };
    const gauge = () => {
      container.checks++;
      return read();
    };
    return { container, ...(await poolFor(definition, { gauge })) };
  }
  const manifest = manifestOf('job');
  // Reports its id under its size, and ends when the file "done" appears.
  const HOLD = `const held = Buffer.alloc(process.argv[1] * 2 ** 20, 1);
    fs.writeFileSync('part' + process.pid, String(process.pid));
    fs.renameSync('part' + process.pid, 'holds' + process.argv[1]);
    setInterval(() => held && fs.existsSync('done') && process.exit(), 20);`;
  // "timeout" takes its command into another process group.
  const holding = (size) =>
    `command: ${JSON.stringify(['sh', '-c', `timeout 600 "$0" -e "$1" ${size}; exit $?`, process.execPath, HOLD])}`;

  it('loses its largest run, and no other', async () => {
    const { container, root, run, pid } = await contained(holding('$(mkdir first && echo 1 || echo 150)'));
    const small = run({ manifest });
    await pid('holds1');
    const large = run({ manifest });
    const hog = await pid('holds150');
    container.use(890);
    await container.checkedAgain();
    container.use(910);
    const end = await large.finally(() => container.use(500));
    expect(end).toMatchObject({ cause: 'failed', error: { reason: 'memory', permanent: false } });
    expect(end.error.message).toMatch(/running out of memory \(910 of 1000 MB\) and it was the largest of 2 runs/);
    await expectGone(hog);
    writeFiles(root, { done: '' });
    expect(await small).toMatchObject({ cause: 'finished', reports: [{ status: 'succeeded' }] });
  });

  it('spares a run that is too small to be the cause', async () => {
    const { container, root, run, pid } = await contained(holding(1), 8000);
    container.use(7990);
    const running = run({ manifest });
    await pid('holds1');
    await container.checkedAgain();
    writeFiles(root, { done: '' });
    expect(await running).toMatchObject({ cause: 'finished', reports: [{ status: 'succeeded' }] });
  });

  it("has the kernel pick a job's process ahead of the runner", async () => {
    const { run } = await poolFor(`command: ['cat', '/proc/self/oom_score_adj']`);
    expect((await run()).messages).toEqual(['1000']);
  });
});
