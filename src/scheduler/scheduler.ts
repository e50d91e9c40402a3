import { createTask, type ScheduledTask } from 'node-cron';
import type { Executor } from './executor.js';
import { FileTriggers } from './files/file-triggers.js';
import type { JobLoader } from './job-loader.js';
import { keepHouse } from './keep-house.js';
import { Routine } from './routine.js';
import type { Services } from './services.js';
import { takeTurn } from './take-turn.js';

/** node-cron wakes the loop each second, but falls silent for as long as the clock was set back. */
const LONGEST_PAUSE_MS = 1500;
const HEALTHY_WITHIN_MS = 30_000;
const HOUSEKEEPING_MS = 5 * 60_000;

/** The background work of `serve`. Any number of them may share a state that allows it. */
export class Scheduler {
  readonly #loop: Routine;
  readonly #routines: Routine[];
  readonly #ticker: ScheduledTask;
  #turnedAt: number;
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
    this.#turnedAt = services.clock.now();
    this.#loop = new Routine(services, 'Scheduling', () => this.#turn());
    this.#routines = [
      this.#loop,
      new Routine(services, 'Watching for input files', () => files.check()),
      new Routine(services, 'Reloading jobs', reload, 10_000),
      new Routine(services, 'Housekeeping', housekeeping, HOUSEKEEPING_MS),
    ];
    this.#ticker = createTask('* * * * * *', () => this.wake(), { timezone: 'UTC', suppressMissedWarning: true });
  }

  start(): void {
    for (const routine of this.#routines) routine.start();
    void this.#ticker.start();
  }

  wake(): void {
    this.#loop.wake();
  }

  /** False if the loop has hung, or has kept failing. */
  isHealthy(): boolean {
    return this.#isDraining || this.services.clock.now() - this.#turnedAt < HEALTHY_WITHIN_MS;
  }

  /** Starts no more runs, and waits for those under way until `impatient` aborts. */
  async stop(impatient: AbortSignal): Promise<void> {
    this.#isDraining = true;
    await this.#ticker.destroy();
    const stopped = Promise.all(this.#routines.map((routine) => routine.stop()));
    await this.#loop.stop();
    await Promise.all([stopped, this.executor.close(impatient)]);
  }

  async #turn(): Promise<number> {
    const nextSlot = (await takeTurn(this.services, this.executor)) ?? Number.POSITIVE_INFINITY;
    this.#turnedAt = this.services.clock.now();
    return Math.min(LONGEST_PAUSE_MS, nextSlot - this.services.store.now());
  }
}
