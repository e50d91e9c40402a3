import { execFileSync } from 'node:child_process';
import { constants, openSync, rmSync } from 'node:fs';
import { Socket } from 'node:net';
import { newPipePath } from './scratch.js';

export interface OutputPipe {
  reader: Socket;
  /** For the child. The caller closes it. */
  writer: number;
}

/**
 * Real pipes for a child's standard output and error, or none where Node's own must do. Node's are sockets, which Linux
 * cannot open by name, so a script that writes to `/dev/stderr` would fail though it works under cron.
 */
export function openOutputPipes(): OutputPipe[] {
  if (process.platform !== 'linux') return [];
  const paths = [newPipePath(), newPipePath()];
  try {
    execFileSync('mkfifo', ['-m', '600', ...paths], { stdio: 'ignore' });
  } catch {
    return [];
  }
  try {
    return paths.map((path) => ({
      reader: new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false }),
      writer: openSync(path, constants.O_WRONLY),
    }));
  } finally {
    for (const path of paths) rmSync(path, { force: true });
  }
}
