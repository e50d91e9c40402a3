import type { WriteMode } from '../datasets/model.js';
import type { ExportOptions } from '../formats/export-options.js';
import type { SchedulePolicy } from '../schedule/policy.js';
import type { SchemaSpec } from '../schema/spec.js';
import type { DriftSettings } from '../stats/drift-settings.js';
import { UsageError } from '../support/errors.js';
import type { Json } from '../support/json.js';
import type { ExportClaim } from './exports/kind.js';
import type { Source } from './sources.js';

/** All that the scheduler knows of a job: plain data with defaults applied, since it never runs a job's code. */
export interface JobManifest extends SchedulePolicy {
  name: string;
  /** Relative to the project. */
  file: string;
  description?: string;
  kind: 'data' | 'watch' | 'function' | 'command' | 'ping';
  /** The name of the secret that holds the id in its pings' address. */
  pingSecret?: string;
  /** Set on `NAME.canary`, the job that sends a fixture through job NAME's code. */
  canaryOf?: string;
  /** Its schedule is `@reboot`, which has no slots, so `schedule` is absent. */
  atStart?: true;
  /** Such as `|`, among the arguments of a command that no shell reads. */
  unreadOperators?: string[];
  killGraceMs: number;
  after: string[];
  memoryLimitMb?: number;
  labels: Record<string, string>;
  params: Record<string, ParamSpec>;
  /** The names of the secrets that its file uses as it loads. Absent if there are none. */
  secrets?: string[];
  incrementalVersion?: number;
  inputs: InputManifest[];
  outputs: OutputManifest[];
  drift: DriftSettings;
}

export interface ParamSpec {
  type: 'string' | 'number' | 'boolean' | 'date' | 'list';
  /** Absent: every run must be given a value. */
  default?: Json;
  description?: string;
}

export interface InputManifest {
  name: string;
  kind: Source['kind'];
  /** A pattern, a dataset's name, a file's path or a label, as its kind says. Relative paths start at the project. */
  source: string;
  /** Of a query: the names that follow its FROMs and JOINs, in lower case. */
  tables?: string[];
  /** The job itself writes it: an entry of `produces`. */
  produced?: boolean;
  /** Start a run when a file arrives or the dataset gets a new version. */
  trigger: boolean;
  /** How long a file must stay unchanged before it is read. */
  settleMs: number;
  /** The longest that the input may bring nothing new. */
  expectEveryMs?: number;
  maxRejected: number;
  schema?: SchemaSpec;
}

export interface OutputManifest {
  name: string;
  dataset: string;
  mode: WriteMode;
  schema?: SchemaSpec;
  /** The paths and other places that the dataset is exported to. */
  exports: string[];
  /** The options of each, or null if it is not files. Absent where an earlier release loaded the job. */
  exportOptions?: (ExportOptions | null)[];
  /** The claim of each, or null if it is files. */
  exportClaims?: (ExportClaim | null)[];
  /** How long a version is kept after a newer one replaced it. */
  retentionMs: number;
}

export interface BrokenJob {
  /** From the file's name, since the file itself could not tell. */
  name: string;
  file: string;
  error: string;
}

export interface ProjectJobs {
  jobs: JobManifest[];
  broken: BrokenJob[];
}

export function runsElsewhere(job: string): UsageError {
  return new UsageError(`Job "${job}" runs elsewhere and only checks in here, so Tidemark cannot run it.`);
}

export const AT_START = '@reboot';

/** The schedule as the job's file gives it. */
export function scheduleOf(manifest: JobManifest | null): string | null {
  return manifest?.atStart ? AT_START : (manifest?.schedule ?? null);
}

/** The names that the statistics of a job's inputs and outputs start with. */
export function sourcesOf({ inputs, outputs }: JobManifest): string[] {
  return [...inputs, ...outputs].map(({ name }) => name);
}
