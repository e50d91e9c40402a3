import type { Selectable } from 'kysely';
import type { RunError, RunRequest } from '../../run/protocol.js';
import { rulesOf } from '../../schedule/triggers.js';
import type { RunTables } from './tables.js';

export const END_STATUSES = [
  'succeeded',
  'idle',
  'failed',
  'timed_out',
  'interrupted',
  'cancelled',
  'skipped',
] as const;
export const RUN_STATUSES = ['queued', 'running', ...END_STATUSES] as const;

export type EndStatus = (typeof END_STATUSES)[number];
export type RunStatus = (typeof RUN_STATUSES)[number];

export interface Run extends RunRequest {
  status: RunStatus;
  /** When it may start: later than `queuedAt` for a retry. */
  readyAt: number;
  startedAt: number | null;
  endedAt: number | null;
  /** Someone asked for the running run to stop. */
  cancelling: boolean;
  /** Why it failed, or was stopped or skipped. */
  error: RunError | null;
  /** In words, each statistic that left its expected range. */
  drift: string[];
  stats: Record<string, number>;
}

/** What the jobs downstream need to know of a run that has ended, or of a slot that was skipped. */
export interface EndedSlot extends Pick<Run, 'job' | 'slot' | 'trigger' | 'status'> {
  /** The record also stands for the slots after its own, up to this one. */
  through?: number;
}

export interface StoredLogLine {
  /** Counts from 1 in each run. */
  line: number;
  time: number;
  level: 'debug' | 'info' | 'warn' | 'error';
  source: 'log' | 'stdout' | 'stderr';
  message: string;
}

/** The slot that a run's new versions hand on. Those of a backfill are news of today. */
export function slotForReaders(run: Pick<Run, 'trigger' | 'slot'>, endedAt: number): number {
  return rulesOf(run).isLive ? run.slot : endedAt;
}

export function isHealthy(status: RunStatus): boolean {
  return status === 'succeeded' || status === 'idle';
}

export function isFailure(status: RunStatus): boolean {
  return status === 'failed' || status === 'timed_out' || status === 'interrupted';
}

export function hasEnded(status: RunStatus): boolean {
  return status !== 'queued' && status !== 'running';
}

export type RunRow = Omit<Selectable<RunTables['runs']>, 'details' | 'unready' | 'rid'>;

export function toRun(row: RunRow): Run {
  return {
    runId: row.id,
    job: row.job,
    trigger: row.trigger,
    status: row.status,
    slot: row.slot,
    attempt: row.attempt,
    queuedAt: row.queued_at,
    readyAt: row.ready_at,
    startedAt: row.started_at,
    endedAt: row.ended_at,
    cancelling: row.cancelling === 1,
    full: row.full === 1,
    params: JSON.parse(row.params),
    inputs: JSON.parse(row.inputs),
    error: row.error === null ? null : JSON.parse(row.error),
    drift: JSON.parse(row.drift),
    stats: JSON.parse(row.stats),
  };
}
