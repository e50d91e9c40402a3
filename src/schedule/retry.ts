import type { RetryPolicy } from './policy.js';

/** Bounds a run that takes its machine down with it each time. */
const MOST_ATTEMPTS_WHEN_LOST = 5;

export interface Failure {
  attempt: number;
  permanent: boolean;
  /** Its machine stopped answering, which is no fault of the job's. */
  lost: boolean;
}

export type NextStep = { kind: 'retry'; at: number } | { kind: 'give-up' };

export function afterFailure(policy: RetryPolicy, { attempt, permanent, lost }: Failure, now: number): NextStep {
  if (lost && attempt < MOST_ATTEMPTS_WHEN_LOST) return { kind: 'retry', at: now };
  if (permanent || attempt > policy.retries) return { kind: 'give-up' };
  return { kind: 'retry', at: now + Math.min(policy.maxDelayMs, policy.delayMs * 2 ** Math.min(attempt - 1, 50)) };
}
