import type { Executor } from './executor.js';
import { FileTriggers } from './files/file-triggers.js';
import type { JobLoader } from './job-loader.js';
import { keepHouse } from './keep-house.js';
import { Routine } from './routine.js';
import type { Services } from './services.js';
import { takeTurn } from './take-turn.js';

/** The loop sets its own timer: a node-cron task would walk through every second that a stopped process missed. */
const LONGEST_PAUSE_MS = 1000;
const HOUSEKEEPING_MS = 5 * 60_000;

/** The background work of `serve`. Any number of them may share a state that allows it. */
export class Scheduler {
  readonly #loop: Routine;
  readonly #routines: Routine[];
  #isDraining = false;

  constructor(
    private readonly services: Services,
    private readonly executor: Executor,
    jobs: JobLoader,
  ) {
    const files = new FileTriggers(services, () => this.wake());
    const reload = async (): Promise<number> => {
      const { changed, pauseMs } = await jobs.reloadIfChanged();
      if (changed) {
        executor.reload();
        files.reset();
      }
      return pauseMs;
    };
    const housekeeping = () => keepHouse(services).then(() => HOUSEKEEPING_MS);
    this.#loop = new Routine(services, 'Scheduling', () => this.#turn());
    this.#routines = [
      this.#loop,
      new Routine(services, 'Watching for input files', () => files.check()),
      new Routine(services, 'Reloading jobs', reload, 10_000),
      new Routine(services, 'Housekeeping', housekeeping, HOUSEKEEPING_MS),
    ];
  }

  start(): void {
    for (const routine of this.#routines) routine.start();
  }

  wake(): void {
    this.#loop.wake();
  }

  /** False if the loop has hung, or has kept failing on the state or the queue. */
  isHealthy(): boolean {
    return this.#isDraining || this.#loop.isHealthy();
  }

  /** Starts no more runs, and waits for those under way until `impatient` aborts. */
  async stop(impatient: AbortSignal): Promise<void> {
    this.#isDraining = true;
    const stopped = Promise.all(this.#routines.map((routine) => routine.stop()));
    await this.#loop.stop();
    await Promise.all([stopped, this.executor.close(impatient)]);
  }

  async #turn(): Promise<number> {
    const nextSlot = (await takeTurn(this.services, this.executor)) ?? Number.POSITIVE_INFINITY;
    return Math.min(LONGEST_PAUSE_MS, nextSlot - this.services.store.now());
  }
}
