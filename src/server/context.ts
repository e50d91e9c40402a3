import type { Project } from '../job/project.js';
import type { Store } from '../state/store.js';
import type { Clock } from '../support/clock.js';
import type { Keys } from './access/keys.js';
import type { Tokens } from './access/tokens.js';

export interface ServerContext extends Pick<Keys, 'pingKey'> {
  project: Project;
  store: Store;
  clock: Clock;
  tokens: Tokens;
}
