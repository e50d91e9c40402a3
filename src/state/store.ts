import type { Kysely } from 'kysely';
import type { Project } from '../job/project.js';
import type { Clock } from '../support/clock.js';
import { importOptional } from '../support/import-optional.js';
import { migrate } from './migrate.js';
import { refuseMovedState } from './moved-state.js';
import type { Tables } from './tables.js';

/** The database, or a transaction on it. */
export type Db = Kysely<Tables>;

export interface Store {
  /** For reading. Inside a transaction use its `tx`: SQLite has one connection, which the transaction holds. */
  db: Db;
  /** Transactions run one at a time, across all processes. One that a database outage undid is run again. */
  transaction<T>(work: (tx: Db) => Promise<T>): Promise<T>;
  /** The time that every process on this state agrees on. */
  now(): number;
  /** This process's name on the leases that it takes. */
  holder(): string;
  /** True only where a holder's death is certain. Otherwise its leases are left to expire. */
  hasDied(holder: string): boolean;
  /** Makes this process a scheduler of the state, or throws if the state allows no more of them. */
  startServing(): void;
  /** Whether a scheduler can be counted on to take queued runs. */
  isServed(): boolean;
  close(): Promise<void>;
}

/** Opens the PostgreSQL state that `TIDEMARK_DATABASE_URL` names, or else the project's own SQLite state. */
export async function openStore(
  project: Pick<Project, 'stateDir'>,
  clock: Clock,
  variables: NodeJS.ProcessEnv = process.env,
): Promise<Store> {
  const store = await connect(project.stateDir, clock, variables.TIDEMARK_DATABASE_URL);
  try {
    await migrate(store);
  } catch (error) {
    await store.close();
    throw error;
  }
  return store;
}

async function connect(stateDir: string, clock: Clock, databaseUrl: string | undefined): Promise<Store> {
  if (databaseUrl) {
    const load = () => import('./postgres/open-postgres.js');
    return (await importOptional(load, 'TIDEMARK_DATABASE_URL', 'pg bullmq')).openPostgres(databaseUrl, clock);
  }
  refuseMovedState(stateDir);
  return (await import('./sqlite/open-sqlite.js')).openSqlite(stateDir, clock);
}
