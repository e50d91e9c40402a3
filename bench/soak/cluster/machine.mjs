import { cpSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Daemon } from '../daemon.mjs';
import { createProject } from '../project.mjs';
import { s3Env } from './bucket.mjs';
import { S3Front } from './s3-front.mjs';
import { TcpProxy } from './tcp-proxy.mjs';

/** A copy of the project, with its own ways to the state and the bucket. */
export class Machine {
  state = new TcpProxy();
  /** The processes that are frozen, each with the number of faults that hold it. */
  #frozen = new Map();

  constructor(name, { folder, bucket, processes }) {
    Object.assign(this, { name, folder, processes, s3: new S3Front(bucket) });
  }

  async open(stateUrl, variables) {
    this.project = createProject(join(this.folder, this.name), undefined, {
      ...variables,
      ...s3Env(await this.s3.open()),
      TIDEMARK_DATABASE_URL: await this.state.open(stateUrl),
      TIDEMARK_DATASETS: 's3://bucket/datasets',
      TIDEMARK_S3_TIMEOUT: '5s',
      TIDEMARK_CONCURRENCY: '2',
      TIDEMARK_DRAIN: '2s',
      SOAK_BUCKET: 's3://bucket/',
    });
    const { root, out } = this.project;
    cpSync(join(import.meta.dirname, 'jobs'), join(root, 'jobs'), { recursive: true });
    rmSync(out, { recursive: true });
    symlinkSync(join(this.folder, 'out'), out);
    // A frozen run of it would write its file under a later run's nose, as the manual warns.
    rmSync(join(root, 'jobs/script.mjs'));
  }

  start(command) {
    const { project, processes, folder, name } = this;
    const [pipe, logFile] = ['phases', `${name}.log`].map((file) => join(folder, file));
    this.daemon = new Daemon({ command, project, processes, pipe, logFile });
    this.daemon.start();
  }

  /** Stops processes until `over` resolves, and tells whether any was alive. */
  async freeze(pids, over) {
    const stopped = pids.filter((pid) => this.processes.kill(pid, 'SIGSTOP'));
    for (const pid of stopped) this.#frozen.set(pid, (this.#frozen.get(pid) ?? 0) + 1);
    if (stopped.length > 0) await over;
    for (const pid of stopped) {
      this.#frozen.set(pid, this.#frozen.get(pid) - 1);
      if (this.#frozen.get(pid) === 0) this.processes.kill(pid, 'SIGCONT');
    }
    return stopped.length > 0;
  }

  /** Undefined if the daemon does not answer with 200. */
  async get(path) {
    try {
      const response = await fetch(`${this.daemon.url}${path}`, { signal: AbortSignal.timeout(10_000) });
      const text = await response.text();
      return response.ok ? text : undefined;
    } catch {
      return undefined;
    }
  }

  close() {
    for (const way of [this.state, this.s3]) way.close();
  }
}
