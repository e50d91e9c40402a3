import { requireWritable } from '../../state/postgres/require-writable.js';
import { importOptional } from '../../support/import-optional.js';
import type { Executor } from '../executor.js';
import type { Services } from '../services.js';
import type { ClusterWorker } from './cluster-worker.js';
import { QueueExecutor } from './queue-executor.js';

// The ways into this folder. BullMQ is optional, and is loaded only through them.
const withQueue = <T>(load: () => Promise<T>): Promise<T> => importOptional(load, 'TIDEMARK_DATABASE_URL', 'pg bullmq');

export async function openQueueExecutor(services: Services, databaseUrl: string): Promise<Executor> {
  const { openRunQueue } = await withQueue(() => import('./run-queue.js'));
  const queue = await openRunQueue(databaseUrl);
  // With no slot due, a scheduler would otherwise only read.
  const check = (): Promise<void> => requireWritable(services.store.db).then(queue.check);
  return new QueueExecutor({ ...queue, check }, services.clock);
}

export async function createWorker(services: Services): Promise<ClusterWorker> {
  const { ClusterWorker } = await withQueue(() => import('./cluster-worker.js'));
  return new ClusterWorker(services);
}
