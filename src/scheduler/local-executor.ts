import { setMaxListeners } from 'node:events';
import { rulesOf } from '../schedule/triggers.js';
import { durationMsOf } from '../state/jobs/tally-run.js';
import { isFailure, type Run } from '../state/runs/run.js';
import { type Claim, claimRun } from './claim-run.js';
import type { Executor } from './executor.js';
import type { RunPool } from './process/run-pool.js';
import type { ReadyRun } from './ready-runs.js';
import type { Services } from './services.js';
import { SHUT_DOWN } from './stops.js';
import { superviseRun } from './supervise-run.js';

/** Runs jobs in processes on this machine, up to the project's concurrency. */
export class LocalExecutor implements Executor {
  readonly #running = new Map<number, { isLow: boolean; ended: Promise<void> }>();
  readonly #stopping = new AbortController();

  constructor(
    private readonly services: Services,
    private readonly pool: Pick<RunPool, 'run' | 'prepare' | 'reload' | 'close'>,
    /** Called when a run has made room for another. */
    private readonly onRoom: () => void,
  ) {
    setMaxListeners(0, this.#stopping.signal);
  }

  async dispatch(runs: ReadyRun[]): Promise<void> {
    for (const { runId, trigger } of runs) {
      const isLow = rulesOf({ trigger }).priority === 'low';
      const claim = this.#hasRoom(isLow) && (await claimRun(this.services.store, runId));
      if (claim) this.#running.set(runId, { isLow, ended: this.#supervise(claim) });
    }
  }

  prepare(job: string): void {
    this.pool.prepare(job);
  }

  reload(): void {
    this.pool.reload();
  }

  isRunning(runId: number): boolean {
    return this.#running.has(runId);
  }

  async close(impatient: AbortSignal, stop = SHUT_DOWN): Promise<void> {
    const interrupt = (): void => this.#stopping.abort(stop);
    if (impatient.aborted) interrupt();
    impatient.addEventListener('abort', interrupt);
    await Promise.all([...this.#running.values()].map((run) => run.ended));
    await this.pool.close();
  }

  /** Backfills leave one place free for live slots. */
  #hasRoom(isLow: boolean): boolean {
    const { concurrency } = this.services.project;
    const backfills = [...this.#running.values()].filter((run) => run.isLow).length;
    return this.#running.size < concurrency && (!isLow || backfills < Math.max(1, concurrency - 1));
  }

  async #supervise(claim: Claim): Promise<void> {
    const { logger } = this.services;
    const { job, runId, trigger, attempt } = claim.run;
    const about = { job, run: runId };
    try {
      const supervised = superviseRun(this.services, claim, {
        pool: this.pool,
        signal: this.#stopping.signal,
        onLog: ({ level, source, message }) => logger[level]({ ...about, source }, '%s', message),
      });
      logger.info({ ...about, trigger, attempt }, 'Run started');
      logEnd(logger, (await supervised).run);
    } catch (err) {
      logger.error(
        { ...about, err },
        'The end of the run could not be recorded; it is recovered when its lease expires',
      );
    }
    this.#running.delete(runId);
    this.onRoom();
  }
}

export function logEnd(
  logger: Services['logger'],
  { job, runId, status, startedAt, endedAt, error, drift }: Run,
): void {
  const about = { job, run: runId };
  const durationMs = durationMsOf({ startedAt, endedAt });
  logger[isFailure(status) ? 'error' : 'info']({ ...about, status, durationMs, error: error?.message }, 'Run ended');
  for (const words of drift) logger.warn({ ...about, drift: words }, 'A statistic drifted');
}
