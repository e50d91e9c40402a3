import { TidemarkError } from '../support/errors.js';
import type { Services } from './services.js';

const ATTEMPTS = 12;
const PAUSE_MS = 1000;

/** Repeats work on the store for as long as a database takes to restart. The work must be safe to repeat. */
export async function persist<T>({ clock, logger }: Services, work: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (err) {
      if (err instanceof TidemarkError || attempt === ATTEMPTS) throw err;
      if (attempt === 1) logger.warn({ err }, 'The state cannot be written; trying again');
      await clock.sleep(PAUSE_MS);
    }
  }
}
