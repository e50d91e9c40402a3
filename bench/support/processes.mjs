import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { sum } from './samples.mjs';

const MEMORY_CHECK_MS = 50;
const START_LIMIT_MS = 300_000;

// The caller's TIDEMARK_ variables could point at a real state, and NODE_ ones can slow the start of every process.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(TIDEMARK|NODE)_/.test(name)));
// Input files are whole before a run starts, so no run waits for their writer.
env.TIDEMARK_SETTLE = '1ms';

/** Runs Node.js to its end. `peakMb` adds up the peak resident sizes of all the processes, whenever each peaked. */
export async function runNode(args, cwd) {
  const began = performance.now();
  const child = spawn(process.execPath, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
  const peaks = new Map();
  const watch = setInterval(() => {
    for (const pid of family(child.pid)) peaks.set(pid, megabytes(pid, 'status', 'VmHWM') || peaks.get(pid) || 0);
  }, MEMORY_CHECK_MS);
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'exit')]);
  const ms = performance.now() - began;
  clearInterval(watch);
  if (code !== 0) throw new Error(`node ${args.join(' ')} failed:\n${stderr}`);
  return { ms, stdout, peakMb: sum([...peaks.values()]) };
}

/** Starts Node.js, and waits until it prints something that matches `ready`. */
export async function startNode(args, cwd, ready) {
  const child = spawn(process.execPath, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = once(child, 'exit');
  const stop = () => {
    child.kill();
    return exited;
  };
  process.once('exit', stop);
  let output = '';
  const match = await new Promise((resolve, reject) => {
    const fail = () => reject(new Error(`node ${args.join(' ')} did not start:\n${output}`));
    const read = (piece) => {
      output = output.slice(-2000) + piece;
      if (ready.test(output)) resolve(ready.exec(output));
    };
    child.stdout.on('data', read);
    child.stderr.on('data', read);
    exited.then(fail);
    setTimeout(fail, START_LIMIT_MS).unref();
  });
  return { pid: child.pid, match, stop };
}

/** What a process and its descendants hold now. The resident size counts a shared page once for each of them. */
export function memoryOf(pid) {
  const total = (field) => sum(family(pid).map((member) => megabytes(member, 'smaps_rollup', field)));
  return { residentMb: total('Rss'), proportionalMb: total('Pss') };
}

/** The processor time of the living threads of a process and its descendants. */
export function cpuMsOf(pid) {
  const nanoseconds = family(pid).flatMap((member) =>
    threadsOf(member).map((thread) => Number(readProc(member, `task/${thread}/schedstat`).split(' ')[0])),
  );
  return sum(nanoseconds) / 1e6;
}

function family(pid) {
  const children = readProc(pid, `task/${pid}/children`).split(' ').filter(Boolean);
  return [Number(pid), ...children.flatMap(family)];
}

function megabytes(pid, file, field) {
  return Number(new RegExp(`^${field}:\\s*(\\d+)`, 'm').exec(readProc(pid, file))?.[1] ?? 0) / 1024;
}

function threadsOf(pid) {
  return unlessEnded(() => readdirSync(`/proc/${pid}/task`)) ?? [];
}

function readProc(pid, file) {
  return unlessEnded(() => readFileSync(`/proc/${pid}/${file}`, 'utf8')) ?? '';
}

function unlessEnded(read) {
  try {
    return read();
  } catch (error) {
    if (error.code === 'ENOENT' || error.code === 'ESRCH') return undefined;
    throw error;
  }
}
