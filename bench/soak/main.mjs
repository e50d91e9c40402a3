// Usage: node bench/soak/main.mjs [--kills 500] [--seed 1] [--disk tmpfs|file-size-limit]
//    or: node bench/soak/main.mjs --cluster [--faults 1000] [--seed 1] [--gap-ms 1200] [--longest-ms 28000]
// See docs/reliability.md.
import { setMaxListeners } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ClusterSoak } from './cluster/cluster-soak.mjs';
import { DISK_METHODS } from './disks.mjs';
import { Services } from './services.mjs';
import { Soak } from './soak.mjs';

const { values } = parseArgs({
  options: {
    kills: { type: 'string', default: '500' },
    seed: { type: 'string', default: '1' },
    disk: { type: 'string', multiple: true, default: Object.keys(DISK_METHODS) },
    cluster: { type: 'boolean', default: false },
    faults: { type: 'string', default: '1000' },
    'gap-ms': { type: 'string', default: '1200' },
    'longest-ms': { type: 'string', default: '28000' },
  },
});
function refuse(words) {
  console.error(words);
  process.exit(2);
}

const [kills, faults, gapMs, longestMs] = ['kills', 'faults', 'gap-ms', 'longest-ms'].map((name) =>
  /^[1-9]\d*$/.test(values[name]) ? Number(values[name]) : refuse(`--${name} takes a positive integer.`),
);
if (!values.disk.every((method) => Object.hasOwn(DISK_METHODS, method)))
  refuse(`--disk takes one of: ${Object.keys(DISK_METHODS).join(', ')}.`);

const stopping = new AbortController();
setMaxListeners(0, stopping.signal);
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stopping.abort());

const services = new Services();
await services.open();
const folder = mkdtempSync(join(tmpdir(), 'tidemark-soak-'));
console.error(`Soaking in ${folder}, which is kept with the logs unless all is well.`);
const variables = await services.variablesFor('soaked');
const common = { folder, services, variables, seed: values.seed, signal: stopping.signal, progress: console.error };
const soak = values.cluster
  ? new ClusterSoak({ ...common, faults, gapMs, longestMs })
  : new Soak({ ...common, kills, diskMethods: values.disk });
process.on('SIGUSR2', () => soak.cutShort());
const report = await soak.run().finally(() => services.close());

if (report.fullDisk?.method === 'skipped') console.error('The full disk was SKIPPED: it needs mount or prlimit.');
console.log(JSON.stringify({ seed: values.seed, ...report }, null, 2));
if (report.faults.length > 0) process.exitCode = 1;
else rmSync(folder, { recursive: true });
