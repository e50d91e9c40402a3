import type { Frame } from '../frame/frame.js';
import type { Untyped } from '../schema/row-types.js';
import type { DriftSettings } from '../stats/drift-settings.js';
import type { Secret } from '../support/secret.js';
import type { RunContext, TransformContext } from './context.js';
import type { JobManifest } from './manifest.js';
import type { Param, ParamValues } from './params.js';
import type { DatasetSource, Source } from './sources.js';

type Params = Record<string, Param>;
type Inputs = Record<string, Source>;
type Outputs = Record<string, DatasetSource>;
type None = Record<never, never>;

type RowIn<S> = S extends Source<infer Row> ? Row : never;
type FramesOf<Sources> = { [Name in keyof Sources]: Frame<RowIn<Sources[Name]>> };
/** An output is cast to its schema, so the compiler asks only that its columns are there. */
type Result<Row> = string extends keyof Row ? Frame : Frame<Record<keyof Row, unknown>>;
type Results<Sources> = { [Name in keyof Sources]: Result<RowIn<Sources[Name]>> };

/** Durations are text, such as `'90s'` or `'1h30m'`. */
export interface JobOptions<P = Params> {
  /** The same as its file's or its folder's name. */
  name: string;
  description?: string;
  /** Five or six cron fields, or a name such as `@daily`. `@reboot` runs when `tidemark serve` starts. */
  schedule?: string;
  timezone?: string;
  /** Run after each success of one of these jobs. */
  after?: string | string[];
  timeout?: string;
  /** The time between SIGTERM and SIGKILL. */
  killGrace?: string;
  /** How late a success may be before the job is stale. The default allows for the job's usual duration. */
  grace?: string;
  /** For a job with no schedule: how old its last success may be. */
  maxAge?: string;
  retries?: number;
  /** Before the first retry. It doubles with each further one, up to `retryMaxDelay`. */
  retryDelay?: string;
  retryMaxDelay?: string;
  /** What becomes of a slot that comes while the job still runs. */
  overlap?: JobManifest['overlap'];
  /** Which of the slots that were missed while the scheduler was down still run. */
  catchUp?: JobManifest['catchUp'];
  catchUpLimit?: number;
  /** For all of a run's processes together, such as `'512MB'` or `'2GB'`. */
  memoryLimit?: string;
  /** Put on the job's alerts, for routing. */
  labels?: Record<string, string>;
  /** The job exists only in these environments. */
  environments?: string[];
  params?: P;
  /** `false` turns drift detection off. */
  drift?: false | Partial<DriftSettings>;
  /** A fixture that the scheduler sends through the deployed code, away from the real datasets. */
  canary?: { fixture: string; schedule: string };
}

export interface DataJob<I = Untyped, O = Untyped, P = Untyped> extends JobOptions<P> {
  /** Read only what was added. Raise the version when the transform changes: the next run then rebuilds. */
  incremental?: { version: number };
  inputs?: I;
  outputs: O;
  transform(
    inputs: FramesOf<I>,
    ctx: TransformContext<ParamValues<P>, I, FramesOf<O>>,
  ): Results<O> | Promise<Results<O>>;
}

/** Validates, measures and judges its inputs, and writes nothing. */
export interface WatchJob<P = Untyped> extends JobOptions<P> {
  /** Read only what was added. */
  incremental?: { version: number };
  inputs: Inputs;
  outputs?: never;
}

interface ProgramOptions<P> extends JobOptions<P> {
  /** What the job writes. The same run validates, measures and judges it, and fails if it was not written. */
  produces?: Record<string, Exclude<Source, DatasetSource>>;
}

export interface FunctionJob<P = Untyped> extends ProgramOptions<P> {
  run(ctx: RunContext<ParamValues<P>>): unknown;
}

export interface CommandJob<P = Untyped> extends ProgramOptions<P> {
  /** A program and its arguments, which no shell reads. Or one string, which `shell` runs. */
  command: string | string[];
  /** Runs a `command` that is one string. The default is `/bin/sh`. */
  shell?: string;
  /** The folder that it runs in, from the project's. */
  cwd?: string;
  /** Variables on top of the runner's own. */
  env?: Record<string, string | Secret>;
  /** What it reads from standard input. */
  stdin?: string | Secret;
}

type PingOptions =
  | 'name'
  | 'description'
  | 'schedule'
  | 'timezone'
  | 'timeout'
  | 'grace'
  | 'maxAge'
  | 'labels'
  | 'environments'
  | 'drift';

/** Runs elsewhere, and checks in over HTTP. Its schedule says when it is expected. */
export type PingJob = Pick<JobOptions, PingOptions> & {
  /** Its address is `/ping/KEY/NAME`. With an `id`, `/ping/ID` serves too. */
  ping: true | { id: Secret };
} & { [Option in Exclude<keyof JobOptions, PingOptions>]?: never };

export type Job = DataJob | WatchJob | FunctionJob | CommandJob | PingJob;

/** Types a job. Its options are checked when it loads. */
export function defineJob(job: PingJob): PingJob;
export function defineJob<P extends Params = None>(job: CommandJob<P>): CommandJob<P>;
export function defineJob<P extends Params = None>(job: FunctionJob<P>): FunctionJob<P>;
export function defineJob<P extends Params = None>(job: WatchJob<P>): WatchJob<P>;
export function defineJob<O extends Outputs, I extends Inputs = None, P extends Params = None>(
  job: DataJob<I, O, P>,
): DataJob<I, O, P>;
export function defineJob(job: Job): Job {
  return job;
}
