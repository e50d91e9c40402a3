import type { Json } from '../support/json.js';

type Write = (...values: unknown[]) => void;

/** Takes what `console.log` takes. Calling it directly logs at `info`. */
export interface JobLog extends Write {
  debug: Write;
  info: Write;
  warn: Write;
  error: Write;
}

export interface RunContext<Params = Record<string, Json>> {
  runId: number;
  /** 1 for the first attempt. */
  attempt: number;
  /** The time that the run is for. A retry or a backfill may start long after it. */
  slot: Date;
  /** When the run started. Use it in place of `new Date()`, so that a test can set it. */
  now: Date;
  env: string;
  params: Params;
  /** The `settings` of the config file, for this environment. */
  settings: Record<string, Json>;
  log: JobLog;
  /** Aborts on a timeout, a cancellation or a shutdown. */
  signal: AbortSignal;
  /** Reports a statistic, which is exported and watched for drift. */
  stat(name: string, value: number | bigint): void;
}

export interface InputSummary {
  /** The files that were read, in order. */
  files: string[];
  read: number;
  rejected: number;
}

export interface TransformContext<Params, Inputs, Previous> extends RunContext<Params> {
  /** Each output as it stood before this run: empty on a first run and in a rebuild. */
  previous: Previous;
  inputs: Record<keyof Inputs, InputSummary>;
}
