import { type ChildProcessByStdio, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import type { Writable } from 'node:stream';

// Each line read is the whole list of groups. The input ends when this process does, however it dies.
const SCRIPT = `
while read -r line; do groups=$line; done
for group in $groups; do kill -s KILL -- "-$group"; done`;

const groups = new Set<number>();
let watchdog: ChildProcessByStdio<Writable, null, null> | undefined;

/**
 * Sees to it that a process group ends when this process does, even by SIGKILL. The group cannot be trusted to
 * notice, since a job may never yield. One shell watches all groups: it takes a megabyte where Node.js takes forty.
 * Returns the function that ends the watch.
 */
export function watchGroup(group: number): () => void {
  groups.add(group);
  sendGroups();
  return () => {
    groups.delete(group);
    sendGroups();
  };
}

function sendGroups(): void {
  watchdog ??= startWatchdog();
  watchdog.stdin?.write(`${[...groups].join(' ')}\n`);
}

function startWatchdog(): ChildProcessByStdio<Writable, null, null> {
  const shell = spawn('/bin/sh', ['-c', SCRIPT, 'tidemark-watchdog'], {
    // In a session of its own, out of reach of a signal to this process's group.
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
    cwd: '/',
    env: {},
  });
  shell.on('error', () => {
    watchdog = undefined;
  });
  shell.on('exit', () => {
    watchdog = undefined;
    if (groups.size > 0) sendGroups();
  });
  shell.unref();
  // A write fails only when the shell has gone, and the next one is sent the list.
  (shell.stdin as Socket | null)?.on('error', () => {}).unref();
  return shell;
}
