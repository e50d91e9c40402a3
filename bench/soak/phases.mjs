import { execFileSync } from 'node:child_process';
import { openSync } from 'node:fs';
import { Socket } from 'node:net';
import { createInterface } from 'node:readline';

/** Makes the pipe that probe.mjs writes to, and passes on its reports until the socket is destroyed. */
export function listenToProbes(pipe, onReport) {
  execFileSync('mkfifo', [pipe]);
  const socket = new Socket({ fd: openSync(pipe, 'r+'), writable: false });
  createInterface(socket).on('line', (line) => onReport(JSON.parse(line)));
  return socket;
}
