import type { DatasetVersion } from '../../datasets/model.js';
import { scheduleOf } from '../../job/manifest.js';
import type { JobHealth } from '../../state/jobs/job-health.js';
import type { JobState } from '../../state/jobs/job-state.js';
import type { BackfillProgress } from '../../state/runs/backfill-progress.js';
import { RUN_STATUSES, type Run } from '../../state/runs/run.js';
import { isoTime } from '../../support/iso-time.js';
import type { Json } from '../../support/json.js';
import {
  anything,
  flag,
  type Infer,
  integer,
  list,
  nullable,
  number,
  object,
  oneOf,
  record,
  text,
  time,
} from './shape.js';

export const jobShape = object({
  name: text(),
  description: nullable(text()),
  file: text(),
  kind: nullable(
    text({ description: '`data`, `watch`, `function`, `command` or `ping`; null if the file has never loaded.' }),
  ),
  canaryOf: nullable(text()),
  schedule: nullable(text()),
  timezone: nullable(text()),
  labels: record(text()),
  health: object({ status: text(), ok: flag(), reason: text() }),
  paused: flag(),
  runningSince: nullable(time()),
  lastSuccessAt: nullable(time()),
  nextSlot: nullable(time()),
  deadline: nullable(time({ description: 'When the job becomes stale.' })),
  consecutiveFailures: integer(),
});

export function jobJson(job: JobState, health: JobHealth): Infer<typeof jobShape> {
  const { manifest } = job;
  return {
    name: job.name,
    description: manifest?.description ?? null,
    file: job.file,
    kind: manifest?.kind ?? null,
    canaryOf: manifest?.canaryOf ?? null,
    schedule: scheduleOf(manifest),
    timezone: manifest?.timezone ?? null,
    labels: manifest?.labels ?? {},
    health,
    paused: job.pausedAt !== null,
    runningSince: isoTime(job.runningSince),
    lastSuccessAt: isoTime(job.lastSuccessAt),
    nextSlot: isoTime(job.nextSlot),
    deadline: isoTime(job.deadline),
    consecutiveFailures: job.consecutiveFailures,
  };
}

export const backfillShape = object({
  from: time(),
  to: time(),
  total: integer({ description: 'Slots in the range.' }),
  done: integer(),
  failed: integer(),
  left: integer(),
});

export function backfillJson({ from, to, total, done, failed, left }: BackfillProgress): Infer<typeof backfillShape> {
  return { from: isoTime(from), to: isoTime(to), total, done, failed, left };
}

export const paramValues = record(anything<Json>(), { description: "Values for the job's parameters." });

export const runShape = object({
  runId: integer(),
  job: text(),
  status: oneOf(RUN_STATUSES),
  trigger: text(),
  slot: time(),
  attempt: integer(),
  full: flag(),
  params: paramValues,
  queuedAt: time(),
  startedAt: nullable(time()),
  endedAt: nullable(time()),
  error: nullable(object({ message: text() }, { stack: text() })),
  drift: list(text({ description: 'A statistic that left its expected range, in words.' })),
  stats: record(number()),
});

export function runJson(run: Run): Infer<typeof runShape> {
  const { runId, job, status, trigger, attempt, full, params, error, drift, stats } = run;
  return {
    runId,
    job,
    status,
    trigger,
    slot: isoTime(run.slot),
    attempt,
    full,
    params,
    queuedAt: isoTime(run.queuedAt),
    startedAt: isoTime(run.startedAt),
    endedAt: isoTime(run.endedAt),
    error: error && { message: error.message, stack: error.stack },
    drift,
    stats,
  };
}

export const lineageShape = list(
  object({ input: text() }, { files: list(text()), fileCount: integer(), dataset: text(), version: integer() }),
);

export const versionShape = object({
  name: text(),
  version: integer(),
  job: text(),
  runId: nullable(integer()),
  createdAt: time(),
  change: text(),
  rows: integer(),
  columns: list(object({ name: text(), type: text() })),
  partitionBy: list(text()),
  lineage: lineageShape,
});

export function versionJson(stored: DatasetVersion): Infer<typeof versionShape> {
  const { dataset, version, job, runId, createdAt, change, rows, columns, partitionBy, lineage } = stored;
  return {
    name: dataset,
    version,
    job,
    runId,
    createdAt: isoTime(createdAt),
    change,
    rows,
    columns,
    partitionBy,
    lineage,
  };
}

export const statisticShape = object(
  { name: text(), value: number(), drifted: flag() },
  { low: number(), high: number() },
);
