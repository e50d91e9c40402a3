import { rulesOf } from '../../schedule/triggers.js';
import type { FailureReason } from '../../support/failure-reason.js';
import { type EndStatus, isFailure, isHealthy, type Run } from '../runs/run.js';
import type { Db } from '../store.js';
import type { JobState } from './job-state.js';
import { markRunning } from './mark-running.js';
import { deadlinesFrom, type JobChange, updateJob } from './update-job.js';

const RECENT_DURATIONS = 20;

export type EndedRun = Run & { status: EndStatus; endedAt: number };

/** Undefined for a run elsewhere that told only of its end. */
export function durationMsOf({ startedAt, endedAt }: Pick<Run, 'startedAt' | 'endedAt'>): number | undefined {
  return startedAt === null || endedAt === null ? undefined : endedAt - startedAt;
}

/** Adds a run that has just ended to its job's numbers. */
export async function tallyRun(tx: Db, job: JobState, run: EndedRun, willRetry: boolean): Promise<void> {
  const ms = run.status === 'succeeded' && rulesOf(run).doesWork ? durationMsOf(run) : undefined;
  const durations = ms === undefined ? job.durations : withDuration(job.durations, ms);
  await updateJob(tx, job.name, {
    run_counts: JSON.stringify({ ...job.runCounts, [run.status]: (job.runCounts[run.status] ?? 0) + 1 }),
    duration_sum_ms: durations.sumMs,
    duration_count: durations.count,
    recent_durations: JSON.stringify(durations.recentMs),
    ...healthChange({ ...job, durations }, run, willRetry),
  });
  await markRunning(tx, job.name);
}

function withDuration({ sumMs, count, recentMs }: JobState['durations'], ms: number): JobState['durations'] {
  return { sumMs: sumMs + ms, count: count + 1, recentMs: [...recentMs, ms].slice(-RECENT_DURATIONS) };
}

function healthChange(job: JobState, run: EndedRun, willRetry: boolean): JobChange {
  const { health } = rulesOf(run);
  if (health === 'none') return {};
  // Runs elsewhere may overlap. An older one neither clears a newer one's failure, nor adds one by going missing.
  const isOvertaken = job.manifest?.runsElsewhere && run.runId < (job.lastRunId ?? 0);
  if (isOvertaken && run.status !== 'failed') return {};
  if (isHealthy(run.status) && health === 'work') {
    const stillFailing = job.exportFailures > 0;
    return {
      last_run_id: stillFailing ? job.lastRunId : run.runId,
      last_success_at: run.endedAt,
      failures: 0,
      // A machine whose clock is ahead may be done before its slot.
      ...deadlinesFrom(rulesOf(run).slot === 'schedule' ? Math.max(run.slot, run.endedAt) : run.endedAt, job),
    };
  }
  if (!isFailure(run.status) || willRetry) return {};
  const count =
    health === 'exports'
      ? { export_failures: job.exportFailures + 1 }
      : { failures: job.consecutiveFailures - job.exportFailures + 1 };
  return {
    last_run_id: run.runId,
    last_error: run.error?.message.slice(0, 1000).replaceAll('\0', ''),
    failure_reason: health === 'exports' ? 'export' : reasonOf(run),
    failing_since: job.failure?.since ?? run.endedAt,
    ...count,
  };
}

function reasonOf({ status, error }: EndedRun): FailureReason {
  if (status === 'timed_out') return 'timeout';
  return status === 'interrupted' ? status : (error?.reason ?? 'error');
}
