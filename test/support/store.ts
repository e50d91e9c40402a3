import { join } from 'node:path';
import { sql } from 'kysely';
import { beforeAll, onTestFinished } from 'vitest';
import { openStore } from '../../src/state/store.js';
import { scratch } from './cli.js';
import { manualClock } from './clock.js';

let createDatabase: (() => Promise<string>) | undefined;

/** Puts the states of the enclosing suite on a server from `usePostgres`. */
export function keepStatesIn(postgres) {
  beforeAll(() => {
    createDatabase = postgres.createDatabase;
    return () => {
      createDatabase = undefined;
    };
  });
}

/** An empty state, closed when the test ends. `openAgain` connects to it as another process would. */
export async function openTestStore(clock = manualClock(), stateDir = join(scratch(), '.tidemark')) {
  const variables = { TIDEMARK_DATABASE_URL: await createDatabase?.() };
  const openAgain = async () => {
    const store = await openStore({ stateDir }, clock, variables);
    onTestFinished(() => store.close());
    // No test cuts the power, and waiting for the disk would be a tenth of their time.
    if (!createDatabase) await sql`pragma synchronous = off`.execute(store.db);
    return store;
  };
  return { store: await openAgain(), clock, stateDir, openAgain };
}
