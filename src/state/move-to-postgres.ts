import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describeDatabase } from '../postgres/database-url.js';
import type { Clock } from '../support/clock.js';
import { TidemarkError } from '../support/errors.js';
import { copyToPostgres, filledTable } from './copy-state.js';
import { markStateMoved } from './moved-state.js';
import { STATE_FILE } from './sqlite/open-sqlite.js';
import { StateLocks } from './sqlite/state-locks.js';
import { type Db, openStore } from './store.js';

/** Moves an SQLite state to PostgreSQL, whole or not at all. Gives the rows copied, by table. */
export async function moveToPostgres(stateDir: string, url: string, clock: Clock): Promise<Map<string, number>> {
  if (!existsSync(join(stateDir, STATE_FILE))) {
    throw new TidemarkError(
      `There is no state to move in ${stateDir}. A new project can start on PostgreSQL as it is.`,
    );
  }
  const source = await openStore({ stateDir }, clock, {});
  try {
    const target = await openStore({ stateDir }, clock, { TIDEMARK_DATABASE_URL: url });
    try {
      return await source.transaction(async (from) => {
        new StateLocks(stateDir).requireUnused();
        const copied = await target.transaction(async (to) => {
          await requireEmpty(to);
          return copyToPostgres(from, to);
        });
        markStateMoved(stateDir, describeDatabase(url));
        return copied;
      });
    } finally {
      await target.close();
    }
  } finally {
    await source.close();
  }
}

async function requireEmpty(postgres: Db): Promise<void> {
  const table = await filledTable(postgres);
  if (!table) return;
  throw new TidemarkError(
    `The PostgreSQL database already holds a state (its table "${table}" has rows), so nothing was copied. ` +
      'Use an empty database, or discard that state with: DROP SCHEMA tidemark CASCADE',
  );
}
