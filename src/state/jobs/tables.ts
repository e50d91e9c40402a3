import type { Generated } from 'kysely';
import type { FailureReason } from '../../support/failure-reason.js';

export interface JobTables {
  /** Holds all that the metrics need, so that the retention of runs changes none of them. See `JobState`. */
  jobs: {
    name: string;
    file: string;
    manifest: string | null;
    load_error: string | null;
    /** A job whose file is gone keeps its row, and has its history back if the file returns. */
    removed: Generated<number>;
    registered_at: number;
    paused_at: number | null;
    /** The latest slot or time dealt with. No slot up to it is run again, whatever the clock does. */
    last_slot: number | null;
    next_slot: number | null;
    deadline_base: number;
    deadline: number | null;
    second_deadline: number | null;
    last_success_at: number | null;
    last_run_id: number | null;
    last_error: string | null;
    failures: Generated<number>;
    /** Apart from `failures`, since a healthy run does not show that its exports will work. */
    export_failures: Generated<number>;
    failure_reason: FailureReason | null;
    failing_since: number | null;
    running_since: number | null;
    running_run_id: number | null;
    duration_sum_ms: Generated<number>;
    duration_count: Generated<number>;
    recent_durations: Generated<string>;
    run_counts: Generated<string>;
    /** A list of `Arrival`: the healthy runs of the jobs in `after` that have yet to set off a run of this one. */
    arrivals: Generated<string>;
    /** A hash of the waiting files that last set off a run. The same files set off no second one. */
    offered_files: string | null;
    /** Until then a command is waiting to run the job, and goes before the queue. */
    wanted_until: Generated<number>;
    /** See `dateLag`. Null until the job's first dated delivery. */
    date_lag_ms: number | null;
  };
  /** What sets off a run of a job: another job's success, or a dataset's new version. */
  job_links: { kind: 'job' | 'dataset'; source: string; job: string };
}
