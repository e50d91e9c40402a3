import { ErrorTail } from '../run/error-tail.js';
import type { RunRequest } from '../run/protocol.js';
import { appendLog } from '../state/runs/logs.js';
import { getRun } from '../state/runs/read-runs.js';
import type { Run } from '../state/runs/run.js';
import type { Claim } from './claim-run.js';
import { keepLease } from './keep-lease.js';
import { persist } from './persist.js';
import type { LogLine } from './process/run-log.js';
import type { RunPool } from './process/run-pool.js';
import { releaseRun } from './release-run.js';
import { runHost } from './run-host.js';
import type { Services } from './services.js';
import { settleRun } from './settle-run.js';
import type { Stop } from './stops.js';

export interface Supervision {
  pool: Pick<RunPool, 'run'>;
  /** Stops the run. Its reason is the `Stop` to record. */
  signal: AbortSignal;
  onLog(line: LogLine): void;
}

export interface Supervised {
  run: Run;
  /** Queued because the run left exports undone. */
  exportRun?: Run;
}

/** Takes a claimed run to its end: its process, its lease, its log, its commit, and the release of its job. */
export async function superviseRun(services: Services, claim: Claim, supervision: Supervision): Promise<Supervised> {
  const { store } = services;
  const { runId } = claim.run;
  const stopping = new AbortController();
  const over = new AbortController();
  const stop = (): void => stopping.abort(supervision.signal.reason);
  if (supervision.signal.aborted) stop();
  supervision.signal.addEventListener('abort', stop, { signal: over.signal });
  const lease = keepLease(services, runId, (reason) => stopping.abort(reason), over.signal);
  try {
    await execute(services, claim, { ...supervision, signal: stopping.signal });
    const exportRun = await persist(services, () => store.transaction((tx) => releaseRun(tx, runId, store.now())));
    return { run: await getRun(store.db, runId), exportRun };
  } finally {
    over.abort();
    await lease;
  }
}

async function execute(services: Services, claim: Claim, { pool, signal, onLog }: Supervision): Promise<void> {
  const { store } = services;
  const log = logWriter(services, claim.run.runId);
  const tail = new ErrorTail();
  const settle = async (ending: Parameters<typeof settleRun>[2]): Promise<Run> => {
    await log.written();
    const quoted = ending.error ? { ...ending, error: tail.quotedIn(ending.error) } : ending;
    return persist(services, () => settleRun(store, claim, quoted));
  };
  // A job that answers its stop signal by returning has still not done its work.
  const host = runHost(
    store,
    claim,
    async (report) => (await settle(signal.aborted ? signal.reason : report)).status === report.status,
  );
  const end = await pool.run(requestOf(claim.run), claim.manifest, host, {
    signal,
    onLog: (lines) => {
      log.add(lines);
      for (const { source, message } of lines) if (source === 'stderr') tail.add(message);
      lines.forEach(onLog);
    },
  });
  if (end.cause === 'finished') await log.written();
  else await settle(end.cause === 'aborted' ? (signal.reason as Stop) : { status: end.cause, error: end.error });
}

export function requestOf({ runId, job, slot, queuedAt, trigger, attempt, full, params, inputs }: Run): RunRequest {
  return { runId, job, slot, queuedAt, trigger, attempt, full, params, inputs };
}

/** Stores lines in order. Losing some fails no run. */
function logWriter(services: Services, runId: number): { add(lines: LogLine[]): void; written(): Promise<void> } {
  const waiting: (LogLine & { line: number })[] = [];
  let count = 0;
  let writing = Promise.resolve();
  const write = async (): Promise<void> => {
    const lines = waiting.splice(0);
    if (lines.length === 0) return;
    await persist(services, () => services.store.transaction((tx) => appendLog(tx, runId, lines))).catch((err) =>
      services.logger.warn({ err, run: runId }, 'Lines of the log were lost'),
    );
  };
  return {
    add: (lines) => {
      for (const line of lines) waiting.push({ ...line, line: ++count });
      writing = writing.then(write);
    },
    written: () => writing,
  };
}
