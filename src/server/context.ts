import type { Project } from '../job/project.js';
import type { Store } from '../state/store.js';
import type { Clock } from '../support/clock.js';
import type { Keys } from './access/keys.js';

export interface ServerContext extends Keys {
  project: Project;
  store: Store;
  clock: Clock;
}
