import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { TidemarkError } from '../support/errors.js';

const MARK = 'moved-to-postgresql';

export function markStateMoved(stateDir: string, database: string): void {
  writeFileSync(join(stateDir, MARK), `${database}\n`);
}

/** Two states over one set of datasets would consume files twice, and each would delete files that the other needs. */
export function refuseMovedState(stateDir: string): void {
  if (!existsSync(join(stateDir, MARK))) return;
  throw new TidemarkError(
    `The state in ${stateDir} was moved to PostgreSQL. Set TIDEMARK_DATABASE_URL to use it there. ` +
      `To go back to SQLite, delete ${join(stateDir, MARK)}; if anything has run there since, restore a backup of it with --force.`,
  );
}
