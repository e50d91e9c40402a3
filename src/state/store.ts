import type { Kysely } from 'kysely';
import type { Project } from '../job/project.js';
import type { Clock } from '../support/clock.js';
import { migrate } from './migrate.js';
import type { Tables } from './tables.js';

/** The database, or a transaction on it. */
export type Db = Kysely<Tables>;

export interface Store {
  /** For reading. Inside a transaction use its `tx`: SQLite has one connection, which the transaction holds. */
  db: Db;
  /** Transactions run one at a time, across all processes. */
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

export async function openStore(project: Pick<Project, 'stateDir'>, clock: Clock): Promise<Store> {
  const { openSqlite } = await import('./sqlite/open-sqlite.js');
  const store = openSqlite(project.stateDir, clock);
  try {
    await migrate(store);
  } catch (error) {
    await store.close();
    throw error;
  }
  return store;
}
