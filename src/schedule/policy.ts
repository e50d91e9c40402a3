export interface RetryPolicy {
  retries: number;
  delayMs: number;
  maxDelayMs: number;
}

/** The part of a job that says when it runs, and when it is late. */
export interface SchedulePolicy {
  schedule?: string;
  timezone: string;
  /** Something else starts it, so its schedule only says when it is expected. */
  runsElsewhere?: true;
  timeoutMs?: number;
  /** Absent: the default, which allows for the job's usual duration. */
  graceMs?: number;
  /** How old the last success of a job with no schedule may be. */
  maxAgeMs?: number;
  retry: RetryPolicy;
  overlap: 'skip' | 'queue';
  catchUp: 'latest' | 'all' | 'none';
  /** The most slots that `catchUp: 'all'` replays. */
  catchUpLimit: number;
}
