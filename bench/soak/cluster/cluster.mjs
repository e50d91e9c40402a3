import { EventEmitter } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { startPostgres } from '../../support/postgres.mjs';
import { listenToProbes } from '../phases.mjs';
import { Processes } from '../processes.mjs';
import { queryPostgres } from '../services.mjs';
import { Bucket } from './bucket.mjs';
import { Machine } from './machine.mjs';
import { TcpProxy } from './tcp-proxy.mjs';

/** Two schedulers, three workers, PostgreSQL and S3. Emits `phase` when a run enters one, and `died` for a daemon. */
export class Cluster extends EventEmitter {
  bucket = new Bucket();
  processes = new Processes();
  /** The way to the database of inputs and exports. All share it, since a job rebuilds if its address changes. */
  warehouse = new TcpProxy();
  #runs = new Map();
  #probes;

  constructor(folder) {
    super();
    this.folder = folder;
    const machines = (...names) => names.map((name) => new Machine(name, this));
    this.schedulers = machines('scheduler-1', 'scheduler-2');
    this.workers = machines('worker-1', 'worker-2', 'worker-3');
    this.machines = [...this.schedulers, ...this.workers];
    // Where the checks run their commands. No fault touches it.
    [this.observer] = machines('observer');
  }

  async open(variables) {
    mkdirSync(join(this.folder, 'out'));
    this.#probes = listenToProbes(join(this.folder, 'phases'), (report) => this.#enter(report));
    await this.bucket.open();
    this.postgres = await startPostgres();
    const { port } = new URL(await this.warehouse.open(variables.SHOP_URL));
    // A run finds a silence after six times this limit. The state keeps its default.
    const proxied = (url) => Object.assign(new URL(url), { port, search: 'connect_timeout=3' }).href;
    const urls = { SHOP_URL: proxied(variables.SHOP_URL), WAREHOUSE_URL: proxied(variables.WAREHOUSE_URL) };
    for (const machine of [...this.machines, this.observer])
      await machine.open(this.postgres.url, { ...variables, ...urls });
    const query = (sql) => queryPostgres(`${this.postgres.url}?options=-c%20search_path=tidemark`, sql);
    this.project = { ...this.observer.project, query };
    for (const machine of this.machines) {
      machine.start(this.workers.includes(machine) ? 'worker' : 'serve');
      machine.daemon.on('died', (death) => this.emit('died', machine, death));
    }
  }

  /** The processes that have been given a run, and have not ended. */
  runs() {
    return [...this.#runs.values()].filter(
      ({ pid, job, phase }) => job && phase !== 'exited' && this.processes.isAlive(pid),
    );
  }

  /** The machines whose health check does not pass. */
  async unhealthy() {
    const answers = await Promise.all(this.machines.map((machine) => machine.get('/healthcheck')));
    return this.machines.filter((_, at) => !answers[at]).map(({ name }) => name);
  }

  stop(signal, machines = this.machines) {
    return Promise.all(machines.map(({ daemon }) => daemon?.stop(signal)));
  }

  async close() {
    await this.stop('SIGKILL');
    for (const pid of this.processes.alive()) this.processes.kill(pid);
    for (const machine of [...this.machines, this.observer]) machine.close();
    this.warehouse.close();
    this.#probes?.destroy();
    await Promise.all([this.bucket.close(), this.postgres?.stop()]);
  }

  #enter({ pid, parent, job, phase }) {
    if (phase === 'starting') this.processes.add(pid);
    const run = { pid, job, phase, machine: this.workers.find(({ daemon }) => daemon.pid === parent) };
    if (phase === 'exited' || !run.machine) this.#runs.delete(pid);
    else this.#runs.set(pid, run);
    if (job && this.#runs.has(pid)) this.emit('phase', run);
  }
}
