import { setTimeout } from 'node:timers/promises';
import { PostgresQueueBackend, Worker } from 'bullmq';
import type { ReadyRun } from '../ready-runs.js';
import type { Services } from '../services.js';
import { openQueueConnection, QUEUE } from './queue-connection.js';

const RETRY_MS = 1000;

export interface Offers {
  /** Throws if offers cannot be taken. */
  check(): Promise<void>;
  close(): Promise<void>;
}

/** Remembers whether the last look for an offer failed. BullMQ hides some failures, and repeats others without a pause. */
class WatchedBackend extends PostgresQueueBackend {
  failure: unknown;

  override async moveToActive(token: string, name?: string): Promise<unknown[]> {
    try {
      const entry = await super.moveToActive(token, name);
      this.failure = undefined;
      return entry;
    } catch (error) {
      this.failure = error;
      await setTimeout(RETRY_MS);
      throw error;
    }
  }
}

/** Hands offers to `take`, as many at once as the project's concurrency. */
export async function takeOffers(
  { project, logger }: Services,
  databaseUrl: string,
  take: (run: ReadyRun) => Promise<void>,
): Promise<Offers> {
  // One of the three only listens.
  const connection = await openQueueConnection(databaseUrl, 3);
  const options = {
    connection: connection.pool,
    concurrency: project.concurrency,
    // These bound how long an offer stays with a worker that died before it claimed the run.
    lockDuration: 10_000,
    stalledInterval: 5000,
    runRetryDelay: RETRY_MS,
  };
  const backend = new WatchedBackend(connection, QUEUE, options);
  const worker = new Worker(
    QUEUE,
    (entry: { data: ReadyRun }) => take(entry.data),
    options,
    () => backend,
  );
  // Most are about one entry, which is offered again. Those that stop the worker fail its check.
  worker.on('error', (err) => logger.debug({ err }, 'The queue reported a fault'));
  worker.on('failed', (entry, err) => logger.warn({ err, run: entry?.data.runId }, 'A run could not be claimed'));
  return {
    check: async () => {
      if (!worker.isRunning()) throw new Error('The queue has stopped handing out runs.');
      // A connection that only listens is found to be silent only if it is asked something. BullMQ then opens another.
      await (await connection.getListenClient()).query('select 1');
      if (backend.failure) throw backend.failure;
    },
    close: () => worker.close(),
  };
}
