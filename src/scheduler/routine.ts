import type { Services } from './services.js';

const HEALTHY_WITHIN_MS = 30_000;
const REMIND_MS = 5 * 60_000;

/** Work that repeats in the background. A turn that fails is logged, and the next one still comes. */
export class Routine {
  #waking = new AbortController();
  #isStopped = false;
  #workedAt: number;
  #done: Promise<void> = Promise.resolve();

  constructor(
    private readonly services: Pick<Services, 'clock' | 'logger'>,
    private readonly name: string,
    /** Gives the time to wait before the next turn. */
    private readonly turn: () => Promise<number>,
    private readonly pauseAfterFailureMs = 1000,
  ) {
    this.#workedAt = services.clock.now();
  }

  start(): void {
    this.#done = this.#repeat();
  }

  /** Brings the next turn forward to now, or to the end of the current one. */
  wake(): void {
    // Without a reason, `abort` would build an error and its stack every second.
    this.#waking.abort('woken');
  }

  /** Whether a turn has succeeded lately. It suits a routine whose pauses are a few seconds long. */
  isHealthy(): boolean {
    return this.services.clock.now() - this.#workedAt < HEALTHY_WITHIN_MS;
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    this.wake();
    await this.#done;
  }

  async #repeat(): Promise<void> {
    const { clock, logger } = this.services;
    let loggedAt: number | undefined;
    while (!this.#isStopped) {
      this.#waking = new AbortController();
      let pause = this.pauseAfterFailureMs;
      try {
        pause = await this.turn();
        this.#workedAt = clock.now();
        if (loggedAt !== undefined) logger.info(`${this.name} works again`);
        loggedAt = undefined;
      } catch (err) {
        if (loggedAt === undefined || Math.abs(clock.now() - loggedAt) >= REMIND_MS) {
          logger.error({ err }, `${this.name} failed; it keeps trying`);
          loggedAt = clock.now();
        }
      }
      await clock.sleep(pause, this.#waking.signal);
      // SQLite answers without yielding, so turns that follow at once would shut out requests and signals.
      await new Promise(setImmediate);
    }
  }
}
