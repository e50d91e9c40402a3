import type { SchedulePolicy } from './policy.js';

/** A run of the job that is queued or running. */
interface Earlier {
  runId: number;
  status: string;
  trigger: string;
  attempt: number;
}

export type SlotDecision = { kind: 'run' } | { kind: 'skip'; reason: string };

/** Whether a slot gets a run while earlier runs are unfinished. Making up for old work never costs a live slot. */
export function onOverlap(job: Pick<SchedulePolicy, 'overlap' | 'catchUpLimit'>, earlier: Earlier[]): SlotDecision {
  const queued = earlier.filter((run) => run.status === 'queued' && run.trigger === 'schedule' && run.attempt === 1);
  if (job.overlap === 'queue') {
    if (queued.length < job.catchUpLimit) return { kind: 'run' };
    return {
      kind: 'skip',
      reason: `${queued.length} earlier slots were still queued, the most that catchUpLimit allows.`,
    };
  }
  const running = earlier.find((run) => run.status === 'running' && !['catch-up', 'export'].includes(run.trigger));
  const blocker = running ?? queued[0];
  return blocker ? { kind: 'skip', reason: `Run ${blocker.runId} was still ${blocker.status}.` } : { kind: 'run' };
}
