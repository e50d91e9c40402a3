import type { Selectable } from 'kysely';
import type { JobManifest } from '../../job/manifest.js';
import { stuckAfterMs } from '../../schedule/deadlines.js';
import type { FailureReason } from '../../support/failure-reason.js';
import type { EndStatus } from '../runs/run.js';
import type { JobTables } from './tables.js';

export interface JobState {
  name: string;
  file: string;
  /** As the file last loaded; null if it never has. Shared between readers: do not change it. */
  manifest: JobManifest | null;
  /** Why the file does not load now. */
  loadError: string | null;
  removed: boolean;
  registeredAt: number;
  pausedAt: number | null;
  lastSlot: number | null;
  /** Null while paused, and without a schedule. */
  nextSlot: number | null;
  /** The last success, registration or resume, whichever is latest. */
  deadlineBase: number;
  /** When the job is stale: the first slot after the base plus grace, or its maximum age. Null while paused. */
  deadline: number | null;
  /** When it has missed two slots, or is twice its maximum age. */
  secondDeadline: number | null;
  lastSuccessAt: number | null;
  /** The run that last decided the job's health: while it is failing, the latest failure. */
  lastRunId: number | null;
  /** The message of the latest failure. */
  lastError: string | null;
  /** Failures with no retry left, since the last healthy run. */
  consecutiveFailures: number;
  /** Those of them that failed only to write exports. */
  exportFailures: number;
  /** While it is failing: why the latest failure came about, and when the first did. */
  failure: { reason: FailureReason; since: number } | null;
  /** Of the run that has been under way longest. */
  runningSince: number | null;
  runningRunId: number | null;
  /** Of successful runs. `recentMs` ends with the latest. */
  durations: { sumMs: number; count: number; recentMs: number[] };
  runCounts: Partial<Record<EndStatus, number>>;
}

/** A job that can run. */
export type RunnableJob = JobState & { manifest: JobManifest };

// A scrape reads every job, and parsing a thousand manifests would take most of its time.
const parsed = new Map<string, { text: string; manifest: JobManifest }>();

function parseManifest(name: string, text: string): JobManifest {
  const known = parsed.get(name);
  if (known?.text === text) return known.manifest;
  const manifest = JSON.parse(text);
  parsed.set(name, { text, manifest });
  return manifest;
}

function failureOf(row: Selectable<JobTables['jobs']>): JobState['failure'] {
  if (row.failures + row.export_failures === 0) return null;
  const reason = row.failures === 0 ? 'export' : (row.failure_reason ?? 'error');
  return { reason, since: row.failing_since ?? row.deadline_base };
}

/** Until a job has succeeded, the default grace cannot allow for its duration. A run that began in time may go on until it is stuck. */
function allowingFirstRun(
  deadline: number | null,
  row: Selectable<JobTables['jobs']>,
  manifest: JobManifest | null,
): number | null {
  const { running_since: since, duration_count: timed } = row;
  const isGuessed = timed === 0 && manifest?.schedule !== undefined && manifest.graceMs === undefined;
  if (deadline === null || !isGuessed || since === null || since > (row.deadline ?? 0)) return deadline;
  return Math.max(deadline, since + stuckAfterMs(manifest.timeoutMs, []));
}

export function toJobState(row: Selectable<JobTables['jobs']>): JobState {
  const manifest = row.manifest === null ? null : parseManifest(row.name, row.manifest);
  return {
    name: row.name,
    file: row.file,
    manifest,
    loadError: row.load_error,
    removed: row.removed === 1,
    registeredAt: row.registered_at,
    pausedAt: row.paused_at,
    lastSlot: row.last_slot,
    nextSlot: row.next_slot,
    deadlineBase: row.deadline_base,
    deadline: allowingFirstRun(row.deadline, row, manifest),
    secondDeadline: allowingFirstRun(row.second_deadline, row, manifest),
    lastSuccessAt: row.last_success_at,
    lastRunId: row.last_run_id,
    lastError: row.last_error,
    consecutiveFailures: row.failures + row.export_failures,
    exportFailures: row.export_failures,
    failure: failureOf(row),
    runningSince: row.running_since,
    runningRunId: row.running_run_id,
    durations: { sumMs: row.duration_sum_ms, count: row.duration_count, recentMs: JSON.parse(row.recent_durations) },
    runCounts: JSON.parse(row.run_counts),
  };
}

export function isRunnable(job: JobState): job is RunnableJob {
  return job.manifest !== null && job.loadError === null && !job.removed;
}
