import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { openProject } from '../../src/job/open-project.js';
import { RunPool } from '../../src/scheduler/process/run-pool.js';
import { scratch } from '../support/cli.js';
import { manualClock } from '../support/clock.js';

/** A job file. In it `mark(name, pid)` leaves a process id for the test to find. */
export function jobFile(name, definition, topLevel = '') {
  return `
    import { spawn } from 'node:child_process';
    import { renameSync, writeFileSync } from 'node:fs';
    import { defineJob } from 'tidemark';
    const mark = (file, pid = process.pid) => {
      writeFileSync(file + '.part', String(pid));
      renameSync(file + '.part', file);
    };
    const forever = () => new Promise(() => {});
    ${topLevel}
    export default defineJob({ name: '${name}', ${definition} });`;
}

export async function marked(root, name) {
  await expect.poll(() => existsSync(join(root, name))).toBe(true);
  return Number(readFileSync(join(root, name), 'utf8'));
}

/** Every process but zombies, which have ended and only wait for a parent to notice. */
export function liveProcesses() {
  return execFileSync('ps', ['-A', '-ww', '-o', 'pid=', '-o', 'ppid=', '-o', 'stat=', '-o', 'args='], {
    encoding: 'utf8',
  })
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/))
    .filter(([, , state]) => !state.startsWith('Z'))
    .map(([pid, parent, , ...args]) => ({ pid: Number(pid), parent: Number(parent), command: args.join(' ') }));
}

export async function expectGone(...pids) {
  await expect.poll(() => liveProcesses().filter(({ pid }) => pids.includes(pid))).toEqual([]);
}

/** A pool over a project with one job, `job`. */
export async function poolFor(definition, { topLevel = '', keepSpare = false, gauge = undefined } = {}) {
  const root = scratch({ 'jobs/job.ts': jobFile('job', definition, topLevel) });
  const project = await openProject({ root, variables: {} });
  const clock = manualClock();
  const pool = new RunPool({ project, clock, keepSpare, gauge });
  onTestFinished(() => pool.close());

  /** Runs the job, and gives all that its supervisor saw. */
  const run = async ({ manifest = undefined, signal = new AbortController().signal, finish = () => true } = {}) => {
    const seen = { lines: [], reports: [] };
    const host = {
      finish: async (report) => {
        seen.reports.push(report);
        return finish(seen);
      },
    };
    const request = {
      runId: 1,
      job: 'job',
      slot: 0,
      trigger: 'manual',
      attempt: 1,
      full: false,
      params: {},
      inputs: {},
    };
    const onLog = (lines) => seen.lines.push(...lines);
    const end = await pool.run(request, manifest ?? (await pool.describe('job')), host, { signal, onLog });
    return { ...end, ...seen, messages: seen.lines.map(({ message }) => message) };
  };
  return { root, project, clock, pool, run, pid: (name) => marked(root, name) };
}
