import type { SchedulePolicy } from './policy.js';
import { rulesOf, type Trigger } from './triggers.js';

/** A run of the job that is queued or running. */
interface Earlier {
  runId: number;
  status: string;
  trigger: Trigger;
  attempt: number;
  slot: number;
}

export type SlotDecision = { kind: 'run' } | { kind: 'skip'; reason: string };

/** Whether a slot gets a run while earlier runs are unfinished. */
export function onOverlap(job: Pick<SchedulePolicy, 'overlap' | 'catchUpLimit'>, earlier: Earlier[]): SlotDecision {
  const queued = earlier.filter((run) => run.status === 'queued' && run.trigger === 'schedule' && run.attempt === 1);
  if (job.overlap === 'queue') {
    if (queued.length < job.catchUpLimit) return { kind: 'run' };
    return {
      kind: 'skip',
      reason: `${queued.length} earlier slots were still queued, the most that catchUpLimit allows.`,
    };
  }
  const running = earlier.find((run) => run.status === 'running' && rulesOf(run).overlaps);
  const blocker = running ?? queued[0];
  return blocker ? { kind: 'skip', reason: `Run ${blocker.runId} was still ${blocker.status}.` } : { kind: 'run' };
}

export type TriggerDecision = SlotDecision | { kind: 'covered' } | { kind: 'move'; run: Earlier };

/**
 * What becomes of a slot that upstream hands on, given the job's runs that are about to start by themselves. One
 * that will see the new data stands for several slots, unless the job wants each. It gets the latest of them.
 */
export function onUpstream(
  job: Pick<SchedulePolicy, 'overlap' | 'catchUp' | 'catchUpLimit'>,
  slot: number,
  starting: Earlier[],
): TriggerDecision {
  if (starting.some((run) => run.slot === slot)) return { kind: 'covered' };
  const isHandedOn = (run: Earlier): boolean => run.trigger === 'upstream' && run.attempt === 1;
  const wantsEach = wantsEachSlot(job);
  // The retry of a slot that was handed on keeps that slot, and reads nothing later.
  const willSee = (run: Earlier): boolean => run.trigger !== 'upstream' || isHandedOn(run) || run.slot > slot;
  const waiting = starting.filter(wantsEach ? isHandedOn : willSee).toSorted((a, b) => b.slot - a.slot);
  const [latest] = waiting;
  if (!latest || (wantsEach && waiting.length < job.catchUpLimit)) return { kind: 'run' };
  if (isHandedOn(latest) && latest.slot < slot) return { kind: 'move', run: latest };
  return { kind: 'skip', reason: standsFor(latest) };
}

export function wantsEachSlot({ overlap, catchUp }: Pick<SchedulePolicy, 'overlap' | 'catchUp'>): boolean {
  return overlap === 'queue' || catchUp === 'all';
}

export function standsFor({ runId }: Earlier): string {
  return `Run ${runId} was still queued, and stands for this slot too.`;
}
