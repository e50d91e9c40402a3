import { nextSlot } from '../../schedule/next-slot.js';
import { hasEnded, isHealthy } from '../../state/runs/run.js';
import { runAsOf } from '../../state/runs/slot-runs.js';
import type { Db } from '../../state/store.js';
import type { JobGraph } from './job-graph.js';

/** `done`: it ended healthy on that very slot. `current`: on an earlier one, and has had nothing to do since. */
export type Standing = 'done' | 'current' | 'busy' | 'behind';

/** Whether a job's work is good for a slot. A job without a schedule is as far as the jobs that start it. */
export function standingAt(db: Db, graph: JobGraph, name: string, slot: number): Promise<Standing> {
  const asked = new Set<string>();
  // What went wrong upstream by the time that a job last ended healthy is no longer held against it.
  const standing = async (job: string, healthyAt: number): Promise<Standing> => {
    if (asked.has(`${job} ${healthyAt}`)) return 'current';
    asked.add(`${job} ${healthyAt}`);
    const run = await runAsOf(db, job, slot);
    if (run && run.slot > healthyAt) {
      if (!isHealthy(run.status)) return hasEnded(run.status) ? 'behind' : 'busy';
      if (run.slot === slot) return 'done';
    }
    const since = Math.max(healthyAt, run?.slot ?? healthyAt);
    const schedule = graph.scheduleOf(job);
    if (schedule) return nextSlot(schedule, since) <= slot ? 'behind' : 'current';
    for (const parent of graph.parents(job)) {
      const found = await standing(parent, since);
      if (found === 'busy' || found === 'behind') return found;
    }
    return 'current';
  };
  return standing(name, -1);
}
