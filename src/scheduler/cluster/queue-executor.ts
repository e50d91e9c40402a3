import type { Clock } from '../../support/clock.js';
import type { Executor } from '../executor.js';
import type { ReadyRun } from '../ready-runs.js';
import type { RunQueue } from './run-queue.js';

const OFFER_AGAIN_MS = 2000;
const CHECK_MS = 5000;
/** A gap this long between turns of the loop means that the database, or this process, was away. */
const OUTAGE_MS = 10_000;
const TIME_TO_RENEW_MS = 5000;

/** Offers runs to workers. It holds nothing that another scheduler could not work out from the state. */
export class QueueExecutor implements Executor {
  #offeredAt = new Map<number, number>();
  #lastTurn = Number.NEGATIVE_INFINITY;
  #steadySince = 0;
  #checkedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly queue: RunQueue,
    private readonly clock: Clock,
  ) {}

  async dispatch(runs: ReadyRun[]): Promise<void> {
    const now = this.clock.now();
    if (now - this.#lastTurn > OUTAGE_MS) this.#steadySince = now;
    this.#lastTurn = now;

    // A fault should show before the next run meets it.
    if (Math.abs(now - this.#checkedAt) >= CHECK_MS) {
      await this.queue.check();
      this.#checkedAt = now;
    }

    const isDue = (run: ReadyRun): boolean => Math.abs(now - (this.#offeredAt.get(run.runId) ?? 0)) >= OFFER_AGAIN_MS;
    const due = runs.filter(isDue);
    if (due.length > 0) await this.queue.offer(due);
    this.#offeredAt = new Map(
      runs.map((run) => [run.runId, isDue(run) ? now : (this.#offeredAt.get(run.runId) ?? now)]),
    );
  }

  /** Which worker will take the run is not known yet. */
  prepare(): void {}

  /** Workers load a job's file afresh for every run. */
  reload(): void {}

  /** No worker can renew its lease while the database is away, so all get a moment to do so when it is back. */
  isRunning(): boolean {
    const now = this.clock.now();
    return now - this.#lastTurn > OUTAGE_MS || Math.abs(now - this.#steadySince) < TIME_TO_RENEW_MS;
  }

  close(): Promise<void> {
    return this.queue.close();
  }
}
