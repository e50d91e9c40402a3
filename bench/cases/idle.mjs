import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { BENCH } from '../support/places.mjs';
import { cpuMsOf, memoryOf } from '../support/processes.mjs';
import { Project } from '../support/project.mjs';
import { memoryRow, sum } from '../support/samples.mjs';
import { parseSeries, request, serve } from '../support/serve.mjs';

const JOBS = Array.from({ length: 100 }, (_, at) => `job-${at}`);
const RUNS = 10_000;
const WARM_RUNS = 1000;
// V8 gives back the memory of a busy spell about a minute after it.
const SETTLE_MS = 90_000;
const WATCH_MS = 30_000;
const FLAT = 1.1;

function idleProject() {
  // A config file makes the scheduler load the TypeScript compiler, as most projects will.
  const project = new Project().write('tidemark.config.ts', 'export default { concurrency: 4 };');
  const farHour = (new Date().getUTCHours() + 12) % 24;
  for (const [at, name] of JOBS.entries()) {
    const run = "async (ctx) => { ctx.log('Done'); ctx.stat('rows', 1000); }";
    project.addJob(name, `schedule: '${at % 60} ${farHour} * * *', run: ${run}`);
  }
  return project;
}

async function whileIdle({ pid }) {
  await setTimeout(SETTLE_MS);
  const before = cpuMsOf(pid);
  await setTimeout(WATCH_MS);
  return { ...memoryOf(pid), cpuPercent: (100 * (cpuMsOf(pid) - before)) / WATCH_MS };
}

async function endedRuns({ url }) {
  const series = parseSeries((await request(`${url}/metrics`)).body).filter(({ name }) => name === 'job_runs_total');
  const bad = series.filter(({ labels, value }) => labels.status !== 'succeeded' && value > 0);
  assert.deepEqual(bad, []);
  return sum(series.map(({ value }) => value));
}

/** Runs every job in turn, each in a process of its own, until the history holds so many runs. */
async function runUntil(server, total) {
  for (let done = await endedRuns(server); done < total; done += JOBS.length) {
    for (const job of JOBS) await request(`${server.url}/api/v1/jobs/${job}/runs`, { method: 'POST' });
    while ((await endedRuns(server)) < done + JOBS.length) await setTimeout(250);
  }
}

/** Only the scheduler outlives a run, so stand-ins serve for all but the last round, which leaves a real spare. */
async function fillHistory(server, project, total) {
  project.write('stand-in', '');
  await runUntil(server, total - JOBS.length);
  rmSync(join(project.root, 'stand-in'));
  await runUntil(server, total);
}

function* idleRows(runs, { residentMb, proportionalMb, cpuPercent }) {
  const work = `Idle, 100 jobs, after ${runs.toLocaleString('en')} runs`;
  const memory = memoryRow(`${work}: memory`, residentMb, 200);
  yield { ...memory, found: `${memory.found}; ${Math.round(proportionalMb)} MB with shared pages divided` };
  const found = `${cpuPercent.toFixed(2)} % of a core`;
  yield { work: `${work}: processor`, found, target: '< 1 %', met: cpuPercent < 1 };
}

export default async function* idle() {
  const project = idleProject();
  const server = await serve(project, ['--require', join(BENCH, 'support/use-stand-in.cjs')]);
  await fillHistory(server, project, WARM_RUNS);
  const warm = await whileIdle(server);
  yield* idleRows(WARM_RUNS, warm);
  await fillHistory(server, project, RUNS);
  const last = await whileIdle(server);
  await server.stop();

  yield* idleRows(RUNS, last);
  yield {
    work: 'Growth of memory between the two',
    found: `${(last.residentMb / warm.residentMb).toFixed(2)} ×`,
    target: `≤ ${FLAT} ×`,
    met: last.residentMb <= FLAT * warm.residentMb,
  };
}
