import type { Run, StoredLogLine } from '../state/runs/run.js';
import { formatDuration } from '../support/duration.js';
import { isoTime } from '../support/iso-time.js';

/** In UTC, to the second. */
export function formatTime(time: number | null): string {
  return time === null ? '' : `${new Date(time).toISOString().slice(0, 19)}Z`;
}

export function formatRunDuration({ startedAt, endedAt }: Run, now: number): string {
  return startedAt === null ? '' : formatDuration((endedAt ?? now) - startedAt);
}

export function formatLogLine({ time, level, source, message }: Omit<StoredLogLine, 'line'>): string {
  const label = source === 'log' ? level : source;
  return `${new Date(time).toISOString().slice(11, 23)} ${label.padEnd(6)} ${message}`;
}

/** A run as `--json` prints it. */
export function runJson(run: Run): object {
  const { job, runId, status, trigger, attempt, drift, stats } = run;
  const times = { slot: isoTime(run.slot), startedAt: isoTime(run.startedAt), endedAt: isoTime(run.endedAt) };
  return { job, runId, status, trigger, attempt, ...times, error: run.error?.message ?? null, drift, stats };
}

/** How a run stands, in a line or a few. */
export function describeRun(run: Run): string {
  const took = run.endedAt !== null && run.startedAt !== null ? ` after ${formatRunDuration(run, run.endedAt)}` : '';
  const why = run.status === 'idle' ? 'Nothing new to read.' : (run.error?.stack ?? run.error?.message);
  const head = `Run ${run.runId} of ${run.job}: ${run.status.replace('_', ' ')}${took}.`;
  // A blocked run's error has already named the first few.
  const drift = run.drift.filter((words) => !why?.includes(words)).map((words) => `Drift: ${words}`);
  return [head, ...(why ? [why] : []), ...drift].join('\n');
}

/** Shortens a message to suit a table's last column. */
export function oneLine(message: string): string {
  const [first = ''] = message.split('\n');
  return first.length > 120 ? `${first.slice(0, 119)}…` : first;
}
