import type { MatchedFile } from '../datasets/listing.js';
import type { RunContext } from '../job/context.js';
import type { SharedReads } from '../job/inputs/shared-reads.js';
import type { Project } from '../job/project.js';
import type { LoadedJob } from '../job/resolve-job.js';
import type { Clock } from '../support/clock.js';
import type { LogLevel } from './process-protocol.js';
import type { RunHost, RunRequest } from './protocol.js';
import type { Recorder } from './recorder.js';

/** All that a run is handed from outside. A test hands in others. */
export interface RunEnvironment {
  project: Project;
  host: RunHost;
  log(level: LogLevel, message: string): void;
  signal: AbortSignal;
  /** Gives `ctx.now`, and waits for files to settle. */
  clock: Clock;
  /** A folder that the run may fill; the caller removes it. */
  scratch: string;
  /** Send a command's output to `log`, not to this process's own streams. */
  captureOutput?: boolean;
  /** Told of each of the engine's tables that holds an input, for a process that outlives the run. */
  onLoaded?(table: string, columns: number): void;
}

/** What the steps of one run share. */
export interface RunScope extends Omit<RunEnvironment, 'log'> {
  job: LoadedJob;
  request: RunRequest;
  recorder: Recorder;
  context: RunContext;
  shared: SharedReads;
  /** In a job with `produces`: whether a file was there, as it is now, before the job did its work. */
  wasThere?(file: MatchedFile): boolean;
}
