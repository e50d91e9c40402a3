import type { ReadyRun } from './ready-runs.js';

/** Where queued runs are executed: on this machine, or by workers. */
export interface Executor {
  /** Starts what it has room for, in the order given. The rest is offered again at the next turn of the loop. */
  dispatch(runs: ReadyRun[]): Promise<void>;
  /** The job's slot is a few seconds away. */
  prepare(job: string): void;
  /** Job files have changed. */
  reload(): void;
  /** Whether the run is taken to be alive, even if its lease has expired. */
  isRunning(runId: number): boolean;
  /** Waits for this process's runs, which it interrupts once `impatient` aborts. */
  close(impatient: AbortSignal): Promise<void>;
}
