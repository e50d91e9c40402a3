import type { JobManifest, ProjectJobs } from '../job/manifest.js';
import type { Project } from '../job/project.js';
import type { KnownInputs, Planned } from './plan-outputs.js';
import type { RunError, RunHost, RunRequest } from './protocol.js';

/** What the supervisor asks of a run's process. `start` comes first; a process serves at most one `run`. */
export interface ProcessCalls {
  start(project: Project, scratch: string, secretNames: string[]): Promise<void>;
  inspect(name: string): Promise<ProjectJobs>;
  /** Calls a job's transform on empty frames. */
  plan(job: string, inputs: KnownInputs): Promise<Planned>;
  /** Loads a job, and goes on to load what its run will need. */
  prepare(job: string): Promise<JobManifest>;
  /** The process ends once it has answered. */
  run(request: RunRequest): Promise<void>;
}

export interface SupervisorCalls extends RunHost {
  /** The last words of a process in which an error went uncaught. */
  crashed(error: RunError): Promise<void>;
  /** A value that is to be hidden. It is sent before the job has had a chance to print it. */
  learn(value: string, name?: string): Promise<void>;
}

export type LogLevel = 'debug' | 'info' | 'warn' | 'error';

/**
 * Starts a line of `ctx.log` on standard output, followed by the level and a space. Sharing that stream keeps the
 * lines in order with the job's other output, and makes a job that floods its log wait for the reader.
 */
export const LOG_MARK = '\u001etidemark:';
