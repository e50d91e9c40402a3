import { PostgresQueueBackend, Queue } from 'bullmq';
import type { ReadyRun } from '../ready-runs.js';
import { openQueueConnection, QUEUE } from './queue-connection.js';

export interface RunQueue {
  /** An offer that is still in the queue is not added again. */
  offer(runs: ReadyRun[]): Promise<void>;
  /** Throws if the queue cannot be read. */
  check(): Promise<void>;
  close(): Promise<void>;
}

export async function openRunQueue(databaseUrl: string): Promise<RunQueue> {
  const connection = await openQueueConnection(databaseUrl, 2);
  const options = { connection: connection.pool };
  const queue = new Queue(QUEUE, options, () => new PostgresQueueBackend(connection, QUEUE, options));
  // A fault that matters also fails a call below, and so the scheduler's turn.
  queue.on('error', () => {});
  return {
    offer: async (runs) => void (await queue.addBulk(runs.map(entryFor))),
    check: async () => void (await queue.getWaitingCount()),
    close: () => queue.close(),
  };
}

function entryFor(run: ReadyRun) {
  // An entry without a priority goes before all that have one.
  const priority = run.trigger === 'backfill' ? 1 : undefined;
  return {
    name: run.job,
    data: run,
    opts: { jobId: `run-${run.runId}`, priority, removeOnComplete: true, removeOnFail: true },
  };
}
