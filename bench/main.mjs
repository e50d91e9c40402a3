// Measures Tidemark beside its baselines: node bench/main.mjs [NAME…]. docs/performance.md describes each benchmark.
import { execFileSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { join } from 'node:path';
import { BENCH, CACHE } from './support/places.mjs';

const NAMES = [
  'csv',
  'arrow',
  'source',
  'drift',
  'scale',
  'postgres-input',
  'postgres-export',
  'history',
  'latency',
  'metrics',
  'idle',
];

function installBaselines() {
  if (['bree', 'nodejs-polars'].every((name) => existsSync(join(BENCH, 'node_modules', name)))) return;
  execFileSync('npm', ['install', '--no-package-lock'], { cwd: BENCH, stdio: ['ignore', 2, 2] });
}

function printRow({ work, found, target = '', met }) {
  const verdict = met === undefined ? '' : met ? 'met' : 'MISSED';
  console.log(`| ${work} | ${found} | ${target} | ${verdict} |`);
}

async function measure(names) {
  installBaselines();
  const memory = `${Math.round(totalmem() / 2 ** 30)} GB`;
  console.log(`${availableParallelism()} cores of ${cpus()[0].model}, ${memory}, Node.js ${process.version}\n`);
  console.log('| Work | Measured | Target | |\n| --- | --- | --- | --- |');
  for (const name of names) {
    const { default: benchmark } = await import(`./cases/${name}.mjs`);
    for await (const row of benchmark()) printRow(row);
  }
}

const asked = process.argv.slice(2);
if (asked.join() === '--clean') {
  rmSync(CACHE, { recursive: true, force: true });
} else if (process.platform === 'linux' && asked.every((name) => NAMES.includes(name))) {
  await measure(asked.length > 0 ? asked : NAMES);
} else {
  console.error(`Usage, on Linux: node bench/main.mjs [${NAMES.join('] [')}]\n--clean deletes the data in ${CACHE}.`);
  process.exitCode = 2;
}
