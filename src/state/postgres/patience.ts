import { setTimeout } from 'node:timers/promises';
import { isOutage } from '../../postgres/errors.js';
import { isLockTimeout } from './write-lock.js';

const PATIENCE_MS = 60_000;
const RETRY_MS = 250;

/** Waits for a database that is away, or locked. All callers share one minute for each outage, so their waits do not add up. */
export class Patience {
  #awaySince: number | undefined;

  async rideOut<T>(attempt: () => Promise<T>, mayRetry = (): boolean => true): Promise<T> {
    for (;;) {
      try {
        const result = await attempt();
        this.#awaySince = undefined;
        return result;
      } catch (error) {
        if (!(isOutage(error) || isLockTimeout(error)) || !mayRetry()) throw error;
        this.#awaySince ??= performance.now();
        if (performance.now() - this.#awaySince > PATIENCE_MS) throw error;
        await setTimeout(RETRY_MS);
      }
    }
  }
}
