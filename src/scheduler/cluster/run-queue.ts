import { createPostgresBackend, type PostgresConnectionOptions, Queue, Worker } from 'bullmq';
import { rulesOf } from '../../schedule/triggers.js';
import { connectionSettings, STATE_SCHEMA } from '../../state/postgres/open-postgres.js';
import { messageOf, TidemarkError } from '../../support/errors.js';
import type { ReadyRun } from '../ready-runs.js';
import type { Services } from '../services.js';

// The state alone says whether a run is queued, running or over. The queue only carries offers to workers, so an entry
// that is lost is offered again, and one that is delivered twice finds its run claimed.
const QUEUE = 'runs';

export interface RunQueue {
  /** An offer that is still in the queue is not added again. */
  offer(runs: ReadyRun[]): Promise<void>;
  close(): Promise<void>;
}

export async function openRunQueue({ logger }: Services, databaseUrl: string): Promise<RunQueue> {
  const queue = new Queue(QUEUE, { connection: connectionTo(databaseUrl) }, createPostgresBackend);
  await whenReady(queue, logger);
  return {
    offer: async (runs) => {
      await queue.addBulk(runs.map(entryFor));
    },
    close: () => queue.close(),
  };
}

/** Hands offers to `take`, as many at once as the project's concurrency. Gives the function that stops it. */
export async function takeOffers(
  { project, logger }: Services,
  databaseUrl: string,
  take: (run: ReadyRun) => Promise<void>,
): Promise<() => Promise<void>> {
  const options = {
    connection: connectionTo(databaseUrl),
    concurrency: project.concurrency,
    // These bound how long an offer stays with a worker that died before it claimed the run.
    lockDuration: 10_000,
    stalledInterval: 5000,
    runRetryDelay: 1000,
  };
  const worker = new Worker(QUEUE, (entry: { data: ReadyRun }) => take(entry.data), options, createPostgresBackend);
  await whenReady(worker, logger);
  return () => worker.close();
}

function connectionTo(databaseUrl: string): PostgresConnectionOptions {
  return { ...connectionSettings(databaseUrl), max: 2, schema: `${STATE_SCHEMA}_queue`, migrate: true };
}

function entryFor(run: ReadyRun) {
  // An entry without a priority goes before all that have one.
  const priority = rulesOf(run).priority === 'low' ? 1 : undefined;
  return {
    name: run.job,
    data: run,
    opts: { jobId: `run-${run.runId}`, priority, removeOnComplete: true, removeOnFail: true },
  };
}

interface Client {
  on(event: 'error', listener: (error: Error) => void): unknown;
  waitUntilReady(): Promise<unknown>;
  close(force?: boolean): Promise<void>;
}

async function whenReady(client: Client, logger: Services['logger']): Promise<void> {
  // BullMQ reconnects by itself, and the state's own users report an outage.
  client.on('error', (err) => logger.debug({ err }, 'The queue reported a fault'));
  try {
    await client.waitUntilReady();
  } catch (error) {
    await client.close(true).catch(() => {});
    throw new TidemarkError(
      `The queue cannot be set up in the schema ${STATE_SCHEMA}_queue: ${messageOf(error)}. ` +
        'The user in TIDEMARK_DATABASE_URL must be allowed to create it.',
    );
  }
}
