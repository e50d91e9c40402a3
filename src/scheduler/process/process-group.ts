import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';

/** Signals a process, or a group if the id is negative. One that has ended already is no fault. */
export function sendSignal(id: number, signal: NodeJS.Signals): void {
  try {
    process.kill(id, signal);
  } catch {}
}

/** When Linux runs out of memory, it kills this process or one that it starts, and not the runner. */
export function offerToOomKiller(pid: number): void {
  try {
    writeFileSync(`/proc/${pid}/oom_score_adj`, '1000');
  } catch {
    // Other systems have no such file.
  }
}

/**
 * The processes of the session that a run's process leads. These are its group, and any group that a program such as
 * `timeout` split off. Only Linux tells.
 */
export function sessionMembers(leader: number): number[] {
  if (process.platform !== 'linux') return [];
  return readdirSync('/proc')
    .map(Number)
    .filter((pid) => pid > 0 && sessionOf(pid) === leader);
}

/** The memory that a run's processes hold together, native memory included. */
export async function groupMemoryMb(leader: number): Promise<number> {
  const kilobytes = process.platform === 'linux' ? sessionMembers(leader).map(shareOf) : await residentSizes(leader);
  return kilobytes.reduce((sum, each) => sum + each, 0) / 1024;
}

function sessionOf(pid: number): number {
  const stat = readProc(pid, 'stat');
  // The fields follow the program's name, which may itself hold spaces and brackets.
  return Number(stat.slice(stat.lastIndexOf(')')).split(' ', 5)[4]);
}

/** Leaves out mapped files: the code of Node.js and the engine is shared, and the system can drop it. */
function shareOf(pid: number): number {
  const status = readProc(pid, 'status');
  const size = (field: string): number => Number(new RegExp(`^${field}:\\s*(\\d+)`, 'm').exec(status)?.[1] ?? 0);
  return size('RssAnon') + size('RssShmem') + size('VmSwap') || size('VmRSS');
}

function readProc(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

async function residentSizes(leader: number): Promise<number[]> {
  const { stdout } = await promisify(execFile)('ps', ['-A', '-o', 'pgid=', '-o', 'rss=']);
  return [...stdout.matchAll(/(\d+) +(\d+)/g)]
    .filter(([, group]) => Number(group) === leader)
    .map(([, , kb]) => Number(kb));
}
