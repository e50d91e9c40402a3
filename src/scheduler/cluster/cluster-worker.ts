import { EventEmitter, once } from 'node:events';
import { recordWorker, removeWorker, WORKER_BEAT_MS } from '../../state/workers.js';
import { resolvesWithin } from '../../support/resolves-within.js';
import { LocalExecutor } from '../local-executor.js';
import { RunPool } from '../process/run-pool.js';
import type { ReadyRun } from '../ready-runs.js';
import { Routine } from '../routine.js';
import type { Services } from '../services.js';
import { SHUT_DOWN } from '../stops.js';
import { type Offers, takeOffers } from './take-offers.js';

const LAST_BEAT_MS = 2000;

/** Executes the runs that schedulers offer, just as a scheduler on one machine executes its own. */
export class ClusterWorker {
  readonly #executor: LocalExecutor;
  readonly #heartbeat: Routine;
  readonly #events = new EventEmitter().setMaxListeners(0);
  #claiming: Promise<unknown> = Promise.resolve();
  #offers: Offers | undefined;
  #isStopping = false;

  constructor(private readonly services: Services) {
    const { project, store, clock } = services;
    const pool = new RunPool({ project, clock, keepSpare: true });
    this.#executor = new LocalExecutor(services, pool, () => this.#events.emit('ended'));
    this.#heartbeat = new Routine(services, 'Taking runs', async () => {
      // A worker that can take no run must not count as a live one.
      if (!this.#isStopping) await this.#offers?.check();
      await store.transaction((tx) => recordWorker(tx, store.holder(), store.now()));
      return WORKER_BEAT_MS;
    });
  }

  async start(databaseUrl: string): Promise<void> {
    this.#offers = await takeOffers(this.services, databaseUrl, (run) => this.#take(run));
    this.#heartbeat.start();
  }

  /** False if the state or the queue has been out of reach for a while. */
  isHealthy(): boolean {
    return this.#isStopping || this.#heartbeat.isHealthy();
  }

  /** Takes no more runs, and waits for those under way until `impatient` aborts. Other workers take up the rest. */
  async stop(impatient: AbortSignal): Promise<void> {
    const { store } = this.services;
    this.#isStopping = true;
    const drained = this.#claiming.then(() => this.#executor.close(impatient, { ...SHUT_DOWN, lost: true }));
    await Promise.all([drained, this.#offers?.close()]);
    // If the database is away, the worker does not wait for it, and is forgotten as a dead one would be.
    await resolvesWithin(this.#heartbeat.stop(), LAST_BEAT_MS);
    await resolvesWithin(removeWorker(store.db, store.holder()), LAST_BEAT_MS).catch(() => {});
  }

  /** Holds one of the queue's places until the run is over. An offer that is passed over comes again. */
  async #take(run: ReadyRun): Promise<void> {
    // One at a time, since whether there is room depends on the claim before.
    const claimed = this.#claiming.then(() => (this.#isStopping ? undefined : this.#executor.dispatch([run])));
    this.#claiming = claimed.catch(() => {});
    await claimed;
    while (this.#executor.isRunning(run.runId)) await once(this.#events, 'ended');
  }
}
