/** Runs are compared only with others of their lane. */
export type Lane = 'ordinary' | 'rebuild' | 'backfill' | 'sample';

export interface StatisticTables {
  /** One cell, or the core, of the baselines of all a job's statistics. It outlives the runs that it learned from. */
  baselines: { job: string; lane: Lane; cell: string; statistics: string };
  /** The statistics of a run that were judged, with their ranges. A row is deleted with its run. */
  run_statistics: { run_id: number; job: string; lane: Lane; slot: number; statistics: string };
  /** See `LatestStatistics`. */
  job_statistics: { job: string; latest: string };
}
