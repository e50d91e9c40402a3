import { setImmediate } from 'node:timers/promises';
import type { JobManifest } from '../../job/manifest.js';
import type { RunError, RunHost, RunRequest } from '../../run/protocol.js';
import type { Clock } from '../../support/clock.js';
import { formatDuration } from '../../support/duration.js';
import { messageOf, PermanentError, TidemarkError } from '../../support/errors.js';
import { resolvesWithin } from '../../support/resolves-within.js';
import type { MemoryGuard } from './memory-guard.js';
import type { LogLine } from './run-log.js';
import type { RunProcess } from './run-process.js';

/** A run that did not finish has not been settled: that is left to the caller. */
export type RunEnd = { cause: 'finished' } | Unfinished;

interface Unfinished {
  cause: 'timed_out' | 'aborted' | 'failed';
  error: RunError;
}

export interface RunOptions {
  /** Stops the run: SIGTERM, then SIGKILL after the job's `killGrace`. */
  signal: AbortSignal;
  onLog(lines: LogLine[]): void;
}

interface Supervision extends RunOptions {
  request: RunRequest;
  manifest: JobManifest;
  host: RunHost;
  clock: Clock;
  memoryGuard: MemoryGuard;
}

interface Stop extends Unfinished {
  graceMs: number;
}

interface MemoryWatch {
  killed: Promise<Unfinished>;
  unwatch: (() => void) | undefined;
}

const EXIT_WAIT_MS = 2000;
export const ABORTED: Unfinished = { cause: 'aborted', error: runError('The run was stopped.') };

/** Sees one run through, from its request until nothing is left of its process group. */
export async function supervise(child: RunProcess, supervision: Supervision): Promise<RunEnd> {
  const { request, host, clock, onLog } = supervision;
  let isOver = false;
  let settling: Promise<boolean> | undefined;
  child.log.listen(onLog);
  child.serve({
    ...host,
    finish: async (report) => {
      // Whoever sees the run end should find its log there, so first read what came with this call.
      await setImmediate();
      if (isOver || !child.isAlive) return false;
      child.log.drain();
      settling = host.finish(report);
      return settling;
    },
  });

  const watching = new AbortController();
  const running = child.rpc.call('run', request).then(() => undefined, failure);
  const memory = watchMemory(child, supervision);
  const end: Stop | Unfinished | undefined = await Promise.race([
    running,
    memory.killed,
    firstStop(supervision, watching.signal),
  ]);
  isOver = true;
  if (end && 'graceMs' in end) {
    child.signalGroup('SIGTERM');
    await Promise.race([child.outputClosed, clock.sleep(end.graceMs, watching.signal)]);
  } else {
    await resolvesWithin(child.exited, EXIT_WAIT_MS);
  }
  watching.abort();
  await child.destroy();
  memory.unwatch?.();

  if (settling) return settling.then(() => ({ cause: 'finished' }), failure);
  return end ? { cause: end.cause, error: end.error } : failure(new TidemarkError('The run ended without a report.'));
}

function firstStop({ manifest, signal, clock }: Supervision, until: AbortSignal): Promise<Stop> {
  const { timeoutMs, killGraceMs: graceMs } = manifest;
  return new Promise((stop) => {
    signal.addEventListener('abort', () => stop({ ...ABORTED, graceMs }), { signal: until });
    if (timeoutMs !== undefined) {
      const error = runError(`The run was stopped at its timeout of ${formatDuration(timeoutMs)}.`);
      void clock.sleep(timeoutMs, until).then(() => stop({ cause: 'timed_out', error, graceMs }));
    }
  });
}

/** The watch goes on through `killGrace`, in which a run can still grow. */
function watchMemory(child: RunProcess, { manifest, memoryGuard }: Supervision): MemoryWatch {
  let unwatch: (() => void) | undefined;
  const killed = new Promise<Unfinished>((resolve) => {
    const kill = (message: string): void => {
      resolve({ cause: 'failed', error: { ...runError(message), reason: 'memory' } });
      child.killSession();
    };
    if (child.pid) unwatch = memoryGuard.watch({ leader: child.pid, limitMb: manifest.memoryLimitMb, kill });
  });
  return { killed, unwatch };
}

export function failure(error: unknown): Unfinished {
  const stack = error instanceof Error && !(error instanceof TidemarkError) ? error.stack : undefined;
  const reason = error instanceof TidemarkError ? error.reason : undefined;
  return {
    cause: 'failed',
    error: { message: messageOf(error), stack, reason, permanent: error instanceof PermanentError },
  };
}

function runError(message: string): RunError {
  return { message, permanent: false };
}
