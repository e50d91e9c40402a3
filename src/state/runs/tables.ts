import type { Generated } from 'kysely';
import type { Trigger } from '../../schedule/triggers.js';
import type { RunStatus, StoredLogLine } from './run.js';

export interface RunTables {
  /** See `Run`. */
  runs: {
    id: number;
    job: string;
    trigger: Trigger;
    status: RunStatus;
    slot: number;
    attempt: number;
    queued_at: number;
    ready_at: number;
    started_at: number | null;
    ended_at: number | null;
    cancelling: Generated<number>;
    full: number;
    params: string;
    inputs: string;
    error: string | null;
    drift: Generated<string>;
    stats: Generated<string>;
    details: string | null;
    /** 1 if it was skipped since the jobs in `after` were not ready, which leaves the job itself no further behind. */
    unready: Generated<number>;
    /** What a job that runs elsewhere calls this run, if it said. */
    rid: string | null;
  };
  /** One at most for a job. It outlasts the commit, since the run's process then still has exports to write. */
  leases: { job: string; run_id: number; holder: string; expires_at: number };
  run_logs: StoredLogLine & { run_id: number };
}
