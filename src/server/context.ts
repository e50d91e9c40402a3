import type { Project } from '../job/project.js';
import type { Store } from '../state/store.js';
import type { Clock } from '../support/clock.js';

export interface ServerContext {
  project: Project;
  store: Store;
  clock: Clock;
  token?: string;
}
