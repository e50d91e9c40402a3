import type { Project } from '../job/project.js';
import type { Store } from '../state/store.js';
import type { Clock } from '../support/clock.js';
import type { Logger } from '../support/logger.js';

/** What every part of the scheduler is handed. The clock is for waiting; the time comes from the store. */
export interface Services {
  project: Project;
  store: Store;
  clock: Clock;
  logger: Pick<Logger, 'debug' | 'info' | 'warn' | 'error'>;
}
