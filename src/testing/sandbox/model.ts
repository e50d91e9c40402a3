import type { ReadOptions } from '../../formats/read-options.js';
import type { Frame } from '../../frame/frame.js';
import type { Job } from '../../job/define-job.js';
import type { RunStatus } from '../../state/runs/run.js';
import type { Json } from '../../support/json.js';
import type { Rows } from '../rows.js';

/** A job's definition, or the name of one of the project's jobs. */
export type JobToTest = Job | string;

export type OutputName<J> = J extends { outputs: infer Outputs } ? keyof Outputs & string : string;

export interface InputFiles {
  /** Paths of files or folders, or globs. */
  file?: string | string[];
  /** In place of `file`. It needs `as`. */
  content?: string | Uint8Array;
  /** The name that the job sees, below the fixed part of its pattern. */
  as?: string;
  /** Replace the job's own read options of the same name. */
  options?: ReadOptions;
}

/** Rows, a frame, or files. Text is short for `{ file }`. */
export type InputData = Rows | string | InputFiles;

export interface SandboxOptions {
  /** The folder whose config file and jobs are used, and where relative paths start. The current one by default. */
  project?: string;
  /** `test` by default. */
  env?: string;
  /** Replace the config file's settings of the same name. */
  settings?: Record<string, Json>;
  /** Leave the scratch folder in place, with the state dumped to `state.json`, and print its path. */
  keep?: boolean;
}

export interface RunOptions {
  /** Delivered before the run, by input. */
  inputs?: Record<string, InputData>;
  /** What the outputs held before, by output. */
  previous?: Record<string, Rows>;
  params?: Record<string, Json>;
  /** The clock. It stands still, and stays so for later runs. */
  now?: Date | string;
  /** `now` by default. */
  slot?: Date | string;
  /** Rebuild, as `tidemark run --full` does. */
  full?: boolean;
  /** Return a run that failed, where it would throw. */
  mayFail?: boolean;
}

export interface RejectedRow {
  input: string;
  file: string;
  position: number;
  reason: string;
  row: Record<string, Json>;
}

export interface TestRun<Output extends string = string> {
  status: RunStatus;
  /** With its stack, if the job's own code threw it. */
  error?: string;
  /** Each output's whole dataset after the run. These can still be read once the sandbox is gone. */
  outputs: Record<Output, Frame>;
  stats: Record<string, number>;
  /** Each statistic that left its bounds, in words. */
  drift: string[];
  /** The first 1,000. */
  rejects: RejectedRow[];
  notes: string[];
  /** Why the run rebuilt its outputs, if it did. */
  rebuild?: string;
  log: string[];
}

/** A scratch folder with a state of its own, in which runs follow one another. */
export interface Sandbox {
  /** Inputs and exports lie below it as they would below the project. */
  readonly root: string;
  run<J extends JobToTest>(job: J, options?: RunOptions): Promise<TestRun<OutputName<J>>>;
  /** The rows of a file in the sandbox, such as an export. */
  read(path: string, options?: ReadOptions): Promise<Frame>;
}
