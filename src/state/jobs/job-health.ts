import { formatDuration } from '../../support/duration.js';
import type { JobState } from './job-state.js';

export interface JobHealth {
  status: 'broken' | 'failing' | 'stale' | 'canary failing' | 'drifted' | 'paused' | 'new' | 'healthy';
  /** False if someone should look at the job. */
  ok: boolean;
  /** A sentence or two for a person. */
  reason: string;
}

/** From the job's own runs alone: `readHealth` adds its canary and its data. */
export function jobHealth(job: JobState, now: number): JobHealth {
  const ago = (time: number): string => `${formatDuration(Math.max(1000, Math.round((now - time) / 1000) * 1000))} ago`;
  const lastSuccess =
    job.lastSuccessAt === null ? 'It has never succeeded.' : `Last succeeded ${ago(job.lastSuccessAt)}.`;

  if (job.loadError !== null) return { status: 'broken', ok: false, reason: job.loadError };
  if (job.pausedAt !== null) return { status: 'paused', ok: true, reason: `Paused ${ago(job.pausedAt)}.` };
  if (job.consecutiveFailures > 0) {
    const failed = job.consecutiveFailures === 1 ? 'Failed' : `Failed ${job.consecutiveFailures} times in a row`;
    return { status: 'failing', ok: false, reason: `${failed}: ${job.lastError?.split('\n')[0]}` };
  }
  if (job.deadline !== null && now > job.deadline) {
    return { status: 'stale', ok: false, reason: `A success was due ${ago(job.deadline)}. ${lastSuccess}` };
  }
  if (job.lastSuccessAt === null) return { status: 'new', ok: true, reason: 'No success yet, and none is overdue.' };
  return { status: 'healthy', ok: true, reason: lastSuccess };
}
