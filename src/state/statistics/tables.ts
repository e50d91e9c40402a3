import type { Lane } from '../../stats/lane.js';

export interface StatisticTables {
  /** One cell, or the core, of the baselines of all a job's statistics. It outlives the runs that it learned from. */
  baselines: { job: string; lane: Lane; cell: string; statistics: string };
  /** The statistics of a run that were judged, with their ranges, and its `RunDrift`. A row is deleted with its run. */
  run_statistics: { run_id: number; job: string; lane: Lane; slot: number; statistics: string; drift: string | null };
  /** See `LatestStatistics`. */
  job_statistics: { job: string; latest: string };
  /** See `PastDelivery`. `position` rises in order of arrival. Like baselines, these outlive their runs. */
  deliveries: {
    job: string;
    input: string;
    lane: Lane;
    key: string;
    position: number;
    at: number;
    score: number;
    held: number;
    delivery: string;
  };
}
