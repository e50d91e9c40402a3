import { chunks } from '../../support/chunks.js';
import { nextId } from '../next-id.js';
import type { Db } from '../store.js';
import { type Run, type RunRow, toRun } from './run.js';

export type NewRun = Pick<Run, 'job' | 'trigger' | 'slot'> &
  Partial<Pick<Run, 'attempt' | 'readyAt' | 'full' | 'params' | 'inputs'>>;

export async function queueRuns(tx: Db, runs: NewRun[], now: number): Promise<Run[]> {
  if (runs.length === 0) return [];
  const rows = await newRows(tx, runs, now);
  for (const chunk of chunks(rows)) await tx.insertInto('runs').values(chunk).execute();
  return rows.map(toRun);
}

/** The rows of queued runs, each with an id of its own. */
export async function newRows(tx: Db, runs: NewRun[], now: number): Promise<RunRow[]> {
  const first = await nextId(tx, 'runs', runs.length);
  return runs.map((run, at) => ({
    id: first + at,
    job: run.job,
    trigger: run.trigger,
    status: 'queued',
    slot: run.slot,
    attempt: run.attempt ?? 1,
    queued_at: now,
    ready_at: run.readyAt ?? now,
    started_at: null,
    ended_at: null,
    cancelling: 0,
    full: run.full ? 1 : 0,
    params: JSON.stringify(run.params ?? {}),
    inputs: JSON.stringify(run.inputs ?? {}),
    error: null,
    drift: '[]',
    stats: '{}',
  }));
}

export async function queueRun(tx: Db, run: NewRun, now: number): Promise<Run> {
  const [queued] = await queueRuns(tx, [run], now);
  return queued as Run;
}
