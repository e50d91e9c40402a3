import type { Services } from './services.js';

/** Work that repeats in the background. A turn that fails is logged, and the next one still comes. */
export class Routine {
  #waking = new AbortController();
  #isStopped = false;
  #done: Promise<void> = Promise.resolve();

  constructor(
    private readonly services: Pick<Services, 'clock' | 'logger'>,
    private readonly name: string,
    /** Gives the time to wait before the next turn. */
    private readonly turn: () => Promise<number>,
    private readonly pauseAfterFailureMs = 1000,
  ) {}

  start(): void {
    this.#done = this.#repeat();
  }

  /** Brings the next turn forward to now, or to the end of the current one. */
  wake(): void {
    // Without a reason, `abort` would build an error and its stack every second.
    this.#waking.abort('woken');
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    this.wake();
    await this.#done;
  }

  async #repeat(): Promise<void> {
    const { clock, logger } = this.services;
    let isFailing = false;
    while (!this.#isStopped) {
      this.#waking = new AbortController();
      let pause = this.pauseAfterFailureMs;
      try {
        pause = await this.turn();
        if (isFailing) logger.info(`${this.name} works again`);
        isFailing = false;
      } catch (err) {
        if (!isFailing) logger.error({ err }, `${this.name} failed; it keeps trying`);
        isFailing = true;
      }
      await clock.sleep(pause, this.#waking.signal);
      // SQLite answers without yielding, so turns that follow at once would shut out requests and signals.
      await new Promise(setImmediate);
    }
  }
}
