import { type Arrival, overtakenAt, roundAt } from '../../schedule/after-upstream.js';
import { isMidRound } from '../../schedule/mid-round.js';
import { rulesOf } from '../../schedule/triggers.js';
import { updateJob } from '../../state/jobs/update-job.js';
import { type EndedSlot, isHealthy } from '../../state/runs/run.js';
import type { Skip } from '../../state/runs/skip-slots.js';
import { openSlots } from '../../state/runs/slot-runs.js';
import type { Db } from '../../state/store.js';
import type { JobGraph } from './job-graph.js';
import { standingAt } from './standing.js';

export interface Joined {
  /** The slots that every job in `after` is now ready for, oldest first. */
  ready: number[];
  /** Those that they were not ready for. */
  unready: Skip[];
}

interface Join {
  tx: Db;
  graph: JobGraph;
  after: string[];
}

/** Decides what a job gets from its `after`, now that these slots have ended. */
export async function joinUpstream(join: Join, job: string, news: EndedSlot[]): Promise<Joined> {
  const { tx, graph, after } = join;
  const ancestors = graph.ancestors(job);
  const ended = news.filter((run) => after.includes(run.job) || ancestors.includes(run.job));
  if (after.length === 0 || ended.length === 0) return { ready: [], unready: [] };

  const stored = await tx.selectFrom('jobs').select('arrivals').where('name', '=', job).executeTakeFirstOrThrow();
  const direct = ended.filter((run) => after.includes(run.job));
  const waiting: Arrival[] = JSON.parse(stored.arrivals);
  const dropped = waiting.filter((arrival) => arrival.worked && !after.includes(arrival.job));
  let arrivals: Arrival[] = [
    ...waiting.filter((arrival) => after.includes(arrival.job)),
    ...direct.filter((run) => isHealthy(run.status)).map(toArrival),
  ];
  const overtaken: Arrival[] = [];
  const ready: number[] = [];

  for (const slot of slotsToTry(arrivals, ended)) {
    const verdict = await judgeRound(join, roundAt(arrivals, slot), slot, direct);
    if (verdict === 'busy') break;
    if (verdict === 'unready') continue;
    ready.push(slot);
    overtaken.push(...overtakenAt(arrivals, slot));
    arrivals = arrivals.filter((arrival) => arrival.slot > slot);
  }

  // An arrival is kept for as long as a run that is under way may complete its round.
  const open = await openSlots(tx, ancestors);
  const passed = new Set(overtakenAt(arrivals, Math.min(...new Set(open.map((run) => run.slot)))));
  await updateJob(tx, job, { arrivals: JSON.stringify(arrivals.filter((arrival) => !passed.has(arrival))) });

  const isOpen = ({ job, slot }: EndedSlot): boolean => open.some((run) => run.job === job && run.slot === slot);
  // A run by hand has no slot to lose, unless it repeats one that was waiting here.
  const wasAwaited = ({ trigger, slot }: EndedSlot): boolean =>
    rulesOf({ trigger }).isAutomatic || arrivals.some((arrival) => arrival.slot === slot);
  const lost = direct.filter((run) => !isHealthy(run.status) && wasAwaited(run) && !isOpen(run));
  const unready = [...[...overtaken, ...passed].filter(({ worked }) => worked).map(whyOvertaken), ...lost.map(whyLost)];
  return { ready, unready: [...unready, ...dropped.map(whyDropped)] };
}

function toArrival({ job, slot, status }: EndedSlot): Arrival {
  return { job, slot, worked: status === 'succeeded' };
}

/** A run that ends changes nothing for the slots before its own. */
function slotsToTry(arrivals: Arrival[], ended: EndedSlot[]): number[] {
  const from = ended.reduce((least, { slot }) => Math.min(least, slot), Number.POSITIVE_INFINITY);
  const slots = [...arrivals, ...ended.filter((run) => isHealthy(run.status))].map(({ slot }) => slot);
  return [...new Set(slots)].filter((slot) => slot >= from).sort((a, b) => a - b);
}

/** Each job must be good for the slot, and have either run since the last round or run for this very slot. */
async function judgeRound(
  { tx, graph, after }: Join,
  round: Arrival[],
  slot: number,
  direct: EndedSlot[],
): Promise<'ready' | 'busy' | 'unready'> {
  if (!round.some(({ worked }) => worked)) return 'unready';
  const latest = new Map(round.map((arrival) => [arrival.job, arrival.slot]));
  if (after.some((job) => !latest.has(job)) && !direct.some((run) => run.slot === slot)) return 'unready';
  for (const job of after) {
    const standing = await standingAt(tx, graph, job, slot);
    if (standing === 'busy') return 'busy';
    if (standing === 'behind' || (standing === 'current' && !latest.has(job))) return 'unready';
  }
  const beats = [...latest].flatMap(([job, at]) => {
    const schedule = graph.paceOf(job);
    return schedule ? { schedule, slot: at } : [];
  });
  return isMidRound(beats, slot) ? 'unready' : 'ready';
}

function whyOvertaken({ job, slot }: Arrival): Skip {
  return { slot, trigger: 'upstream', reason: `Job "${job}" ran again before all of the jobs in "after" were ready.` };
}

function whyDropped({ job, slot }: Arrival): Skip {
  return { slot, trigger: 'upstream', reason: `Job "${job}" left "after" before the others were ready.` };
}

function whyLost({ job, slot, status, through }: EndedSlot): Skip {
  return { slot, through, trigger: 'upstream', reason: `Job "${job}" has not done this slot (${status}).` };
}
