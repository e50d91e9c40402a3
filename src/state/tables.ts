import type { DatasetTables } from './datasets/tables.js';
import type { JobTables } from './jobs/tables.js';
import type { RunTables } from './runs/tables.js';
import type { StatisticTables } from './statistics/tables.js';
import type { WorkerTables } from './workers.js';

export interface Tables extends JobTables, RunTables, DatasetTables, StatisticTables, WorkerTables {
  migrations: { version: number; applied_at: number };
  counters: { name: string; value: number };
}
