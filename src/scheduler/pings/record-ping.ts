import { ErrorTail } from '../../run/error-tail.js';
import type { RunError, RunReport } from '../../run/protocol.js';
import { parseSchedule } from '../../schedule/cron.js';
import { slotOfPing } from '../../schedule/ping-slot.js';
import type { RunnableJob } from '../../state/jobs/job-state.js';
import { markRunning } from '../../state/jobs/mark-running.js';
import { findJob } from '../../state/jobs/read-jobs.js';
import {
  holdPingReport,
  isSlotTaken,
  latestPingRuns,
  openPingRun,
  openPingRuns,
  type PingRun,
  restartPingRun,
} from '../../state/runs/ping-runs.js';
import type { Run } from '../../state/runs/run.js';
import { skipSlots } from '../../state/runs/skip-slots.js';
import type { Db } from '../../state/store.js';
import { NotFoundError } from '../../support/errors.js';
import { hideInName } from '../../support/hiding/hide.js';
import { MOST_PING_STATS } from '../../support/limits.js';
import type { LogLine } from '../process/log-line.js';
import { publicReport } from '../public-report.js';
import type { Services } from '../services.js';
import { settleIn } from '../settle-run.js';
import { CROWDED_OUT, STARTED_AGAIN } from '../stops.js';
import type { Ping } from './ping.js';
import { addToLog, linesOf, warning } from './ping-log.js';

/** A start that comes again this soon, or just after its own end, is a client's retry. */
const RETRY_MS = 30_000;
/** An end is sent again for as long as `curl -m 10 --retry 5` goes on. */
const END_RETRY_MS = 120_000;
const MOST_OPEN = 100;
const RECENT = 20;

interface Arrival {
  tx: Db;
  job: RunnableJob;
  ping: Ping;
  lines: LogLine[];
  /** The job's open runs, oldest first. */
  open: PingRun[];
  now: number;
}

const ACTIONS: Record<Ping['action'], (arrival: Arrival) => Promise<Run[]>> = { start, log, success: end, fail: end };

/** Takes a ping in one transaction, and gives the runs that it ended. A job that is paused or broken takes it too. */
export function recordPing(
  { store, clock }: Pick<Services, 'store' | 'clock'>,
  name: string,
  ping: Ping,
): Promise<Run[]> {
  const lines = [...linesOf(ping, clock.now()), ...ping.notes.map((note) => warning(note, clock.now()))];
  return store.transaction(async (tx) => {
    const job = await findJob(tx, name);
    if (job?.manifest?.kind !== 'ping' || job.removed) throw new NotFoundError(`Job "${name}" takes no pings.`);
    const open = await openPingRuns(tx, name);
    return ACTIONS[ping.action]({ tx, job: job as RunnableJob, ping, lines, open, now: store.now() });
  });
}

/** The first run of a slot has that slot, so that jobs downstream can match it. Any other is like a run by hand. */
async function openRun({ tx, job, ping, now }: Arrival, startedAt: number | null): Promise<PingRun> {
  const { schedule, timezone } = job.manifest;
  const due = schedule === undefined ? undefined : slotOfPing(parseSchedule(schedule, timezone), job.registeredAt, now);
  const slot = due === undefined || (await isSlotTaken(tx, job.name, due)) ? now : due;
  return openPingRun(tx, { job: job.name, slot, rid: ping.rid, startedAt }, now);
}

function openRunOf({ open, ping }: Arrival): PingRun | undefined {
  return open.findLast(({ rid }) => rid === ping.rid) ?? (ping.rid === null ? open.at(-1) : undefined);
}

function statsWith({ stats }: Run, ping: Ping): Run['stats'] {
  const sent = Object.entries(ping.stats).map(([name, value]) => [hideInName(name), value] as const);
  return Object.fromEntries(Object.entries({ ...stats, ...Object.fromEntries(sent) }).slice(-MOST_PING_STATS));
}

async function addTo(run: Run, { tx, ping, lines }: Arrival): Promise<void> {
  await addToLog(tx, run.runId, lines);
  if (Object.keys(ping.stats).length > 0) await holdPingReport(tx, run.runId, statsWith(run, ping));
}

async function start(arrival: Arrival): Promise<Run[]> {
  const { tx, job, ping, open, now } = arrival;
  const isOvertaken = ({ rid, startedAt, queuedAt }: PingRun): boolean =>
    rid !== null && rid === ping.rid && startedAt === null && now - queuedAt <= RETRY_MS;
  if ((await latestPingRuns(tx, job.name, RECENT)).some(isOvertaken)) return [];

  const earlier = open.find(({ rid }) => rid === ping.rid);
  const isRetry = earlier !== undefined && now - earlier.queuedAt <= RETRY_MS;
  const lost = isRetry ? undefined : (earlier ?? open.at(-MOST_OPEN));
  const stop = earlier ? STARTED_AGAIN : CROWDED_OUT;
  const ended = lost ? [await settleIn(tx, { run: lost, manifest: job.manifest }, stop, now)] : [];
  if (isRetry) await restartPingRun(tx, earlier.runId, now);
  await addTo(isRetry ? earlier : await openRun(arrival, now), arrival);
  await markRunning(tx, job.name);
  return ended;
}

async function end(arrival: Arrival): Promise<Run[]> {
  const { tx, job, ping, lines, now } = arrival;
  const open = openRunOf(arrival);
  if (!open && (await isRepeatedEnd(arrival))) return [];
  const run = open ?? (await openRun(arrival, null));
  await addToLog(tx, run.runId, lines, { isLast: true });
  const report: RunReport = {
    ...(ping.action === 'success' ? { status: 'succeeded' } : { status: 'failed', error: errorOf(arrival) }),
    stats: statsWith(run, ping),
    arrived: [],
    details: { notes: ping.notes, stages: {}, lineage: [], rejects: [], profiles: {} },
  };
  const { manifest } = job;
  return [await settleIn(tx, { run, manifest }, publicReport(report, manifest), now)];
}

/** Without a `rid`, nothing tells a retry from the next run. */
async function isRepeatedEnd({ tx, job, ping, now }: Arrival): Promise<boolean> {
  const last = ping.rid && (await latestPingRuns(tx, job.name, RECENT)).find(({ rid }) => rid === ping.rid);
  if (!last || now - (last.endedAt ?? 0) > END_RETRY_MS) return false;
  const saidSuccess = last.status === 'succeeded' || last.error?.reason === 'drift';
  return ping.action === 'success' ? saidSuccess : last.status === 'failed' && !saidSuccess;
}

function errorOf({ ping: { exitCode, isCut }, lines }: Arrival): RunError {
  const tail = new ErrorTail();
  // The last lines that were kept of a cut body are not those that it ended with.
  if (!isCut)
    for (const { source, message } of lines)
      if (source === 'stdout') for (const line of message.split('\n')) tail.add(line);
  return exitCode === undefined
    ? { message: tail.after('The job reported a failure.'), permanent: true, reason: 'reported' }
    : { message: tail.after(`The job exited with code ${exitCode}.`), permanent: true, reason: 'exit' };
}

/** A log says nothing of the job's health, so outside a run it opens none. */
async function log(arrival: Arrival): Promise<Run[]> {
  const { tx, job, ping, lines, now } = arrival;
  const open = openRunOf(arrival);
  if (open) await addTo(open, arrival);
  if (open || lines.length === 0) return [];
  if ((await latestPingRuns(tx, job.name, 1)).length === 0)
    await skipSlots(tx, job.name, [{ slot: now, trigger: 'ping', reason: 'A log came before the first run.' }], now, 1);
  const recent = await latestPingRuns(tx, job.name, RECENT);
  const nearest = recent.find(({ rid }) => rid !== null && rid === ping.rid) ?? (recent[0] as PingRun);
  const outside = warning('What follows came outside a run, so no statistic was taken from it.', now);
  await addToLog(tx, nearest.runId, [outside, ...lines]);
  return [];
}
