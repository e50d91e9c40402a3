import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { BIN } from './project.mjs';

/** Keeps `tidemark serve` or `worker` up, as a service manager would. Emits `start`, `line` for its log, and `died`. */
export class Daemon extends EventEmitter {
  /** Set while it listens. */
  url;
  #child;
  #isWanted = false;

  constructor({ command, project, processes, pipe, logFile }) {
    super();
    this.command = command;
    this.project = project;
    this.processes = processes;
    this.env = { ...project.env, SOAK_PIPE: pipe, NODE_OPTIONS: `--import=${import.meta.resolve('./probe.mjs')}` };
    this.on('line', (line) => appendFileSync(logFile, `${line}\n`));
  }

  get pid() {
    return this.#child.pid;
  }

  start() {
    this.#isWanted = true;
    const options = { cwd: this.project.root, env: this.env, stdio: ['ignore', 'ignore', 'pipe'] };
    const child = spawn(process.execPath, [BIN, this.command, '--port', '0'], options);
    this.#child = child;
    this.processes.add(child.pid);
    let lastLine = '';
    createInterface(child.stderr).on('line', (line) => {
      lastLine = line;
      this.url ??= /Serving \S+ at (http:[^"\s]+)/.exec(line)?.[1];
      this.emit('line', line);
    });
    child.on('close', (code, signal) => {
      const wasServing = this.url !== undefined;
      this.url = undefined;
      if (!this.#isWanted) return;
      if (signal !== 'SIGKILL') this.emit('died', { pid: child.pid, status: code ?? signal, wasServing, lastLine });
      this.start();
    });
    this.emit('start');
  }

  async stop(signal) {
    this.#isWanted = false;
    if (this.#child && this.processes.kill(this.pid, signal)) await once(this.#child, 'close');
  }
}
