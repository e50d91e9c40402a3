import type { JobTables } from './jobs/tables.js';
import type { RunTables } from './runs/tables.js';

export interface Tables extends JobTables, RunTables {
  migrations: { version: number; applied_at: number };
  counters: { name: string; value: number };
}
