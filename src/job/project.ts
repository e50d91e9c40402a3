import type { ReadOptions } from '../formats/read-options.js';
import type { RegistrySettings } from '../registry/model.js';
import type { Json } from '../support/json.js';

/** A project's settings for one environment. Plain data without secrets: every run's process is handed a copy. */
export interface Project {
  root: string;
  env: string;
  /** Holds the SQLite state and scratch space; `.tidemark` by default. Absolute. */
  stateDir: string;
  /** Holds the datasets' files: an absolute path or an `s3://` URL. */
  datasetsRoot: string;
  host: string;
  port: number;
  /** Where people reach the page; alerts link to it. */
  publicUrl?: string;
  timezone: string;
  /** The most runs at once on one machine. */
  concurrency: number;
  /** For the inputs that have no `settle` of their own. */
  settleMs: number;
  retention: { runsMs: number; logsMs: number; versionsMs: number };
  /** The users' own values, given to jobs as `ctx.settings`. */
  settings: Record<string, Json>;
  jobs: Record<string, JobOverrides>;
  /** Where named schemas live: a folder, or a git repository whose tags are releases. */
  registry: RegistrySettings;
  testData: Record<string, TestDataSource>;
}

export interface JobOverrides {
  enabled?: boolean;
  params?: Record<string, Json>;
  /** Another path or pattern for an input, by the input's name. */
  inputs?: Record<string, string>;
  /** Other export paths for an output, by the output's name, in the order of the job's own. */
  exports?: Record<string, string[]>;
}

export interface TestDataSource {
  /** Where the real files are: a pattern with a `{date:FORMAT}` part. */
  source: string;
  /** The folder that downloads go to. `.tidemark/test-data/NAME` by default. */
  target?: string;
  description?: string;
  /** Columns to mask, besides those that a job's schema marks `.sensitive()`. */
  sensitive?: string[];
  /** How to read the files in order to mask or sample them. */
  read?: ReadOptions;
}
