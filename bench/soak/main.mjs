// Usage: node bench/soak/main.mjs [--kills 500] [--seed 1] [--disk tmpfs|file-size-limit]. See docs/reliability.md.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { DISK_METHODS } from './disks.mjs';
import { Services } from './services.mjs';
import { Soak } from './soak.mjs';

const { values } = parseArgs({
  options: {
    kills: { type: 'string', default: '500' },
    seed: { type: 'string', default: '1' },
    disk: { type: 'string', multiple: true, default: Object.keys(DISK_METHODS) },
  },
});
if (!/^[1-9]\d*$/.test(values.kills) || !values.disk.every((method) => Object.hasOwn(DISK_METHODS, method))) {
  console.error(`--kills takes a positive integer, and --disk one of: ${Object.keys(DISK_METHODS).join(', ')}.`);
  process.exit(2);
}

const stopping = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stopping.abort());

const services = new Services();
await services.open();
const folder = mkdtempSync(join(tmpdir(), 'tidemark-soak-'));
console.error(`Soaking in ${folder}, which is kept with the scheduler's log unless all is well.`);
const soak = new Soak({
  folder,
  services,
  variables: await services.variablesFor('soaked'),
  kills: Number(values.kills),
  seed: values.seed,
  diskMethods: values.disk,
  signal: stopping.signal,
  progress: console.error,
});
process.on('SIGUSR2', () => soak.cutShort());
const report = await soak.run().finally(() => services.close());

if (report.fullDisk.method === 'skipped') console.error('The full disk was SKIPPED: it needs mount or prlimit.');
console.log(JSON.stringify({ seed: values.seed, ...report }, null, 2));
if (report.faults.length > 0) process.exitCode = 1;
else rmSync(folder, { recursive: true });
