import { spawnSync } from 'node:child_process';
import { rmSync, statfsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** What the system, the engine and SQLite say of a write that found no room. */
export const NO_ROOM = /ENOSPC|EFBIG|No space left|File too large|disk is full|disk I\/O error/i;

const succeeds = (program, ...args) => spawnSync(program, args).status === 0;

/** Two small file systems, which also makes every export cross devices. */
function tmpfs({ project, megabytes }) {
  const mount = (folder) => succeeds('mount', '-t', 'tmpfs', '-o', `size=${megabytes}m`, 'tidemark-soak', folder);
  const folders = { state: project.state, exports: project.out };
  const mounted = Object.values(folders).filter(mount);
  const close = () => {
    for (const folder of mounted) succeeds('umount', '--lazy', folder);
  };
  if (mounted.length < 2) return close();
  const disks = Object.entries(folders).map(([name, folder]) => ({
    name,
    fill: (spareBytes) => fillUp(folder, spareBytes),
    free: () => rmSync(join(folder, 'ballast'), { force: true }),
  }));
  return { disks, close };
}

function fillUp(folder, spareBytes) {
  const { bavail, bsize } = statfsSync(folder);
  try {
    writeFileSync(join(folder, 'ballast'), Buffer.alloc(Math.max(0, bavail * bsize - spareBytes)), { flag: 'a' });
  } catch (error) {
    if (error.code !== 'ENOSPC') throw error;
  }
}

/** Needs no privilege: the kernel refuses the product's writes beyond a size. */
function fileSizeLimit({ processes, scheduler }) {
  if (!succeeds('prlimit', '--version')) return undefined;
  const limit = (bytes) => {
    const apply = (pid) => succeeds('prlimit', `--pid=${pid}`, `--fsize=${bytes}:`);
    // The scheduler first, since the processes that it starts inherit its limit.
    if (processes.isAlive(scheduler.pid)) apply(scheduler.pid);
    processes.addChildrenOf(scheduler.pid);
    processes.alive().forEach(apply);
  };
  return { disks: [{ name: 'any file', fill: limit, free: () => limit('unlimited') }], close: () => {} };
}

export const DISK_METHODS = { tmpfs, 'file-size-limit': fileSizeLimit };

/** The first of the named ways to run out of room that this machine allows. */
export function openDisks(methods, context) {
  for (const method of methods) {
    const opened = DISK_METHODS[method](context);
    if (opened) return { method, ...opened };
  }
  return { method: 'skipped', disks: [], close: () => {} };
}
