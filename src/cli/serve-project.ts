import { listJobFiles } from '../job/job-files.js';
import type { Project } from '../job/project.js';
import { openQueueExecutor } from '../scheduler/cluster/load-cluster.js';
import type { Executor } from '../scheduler/executor.js';
import { JobLoader } from '../scheduler/job-loader.js';
import { LocalExecutor } from '../scheduler/local-executor.js';
import { RunPool } from '../scheduler/process/run-pool.js';
import { queueStartRuns } from '../scheduler/queue-start-runs.js';
import { seedSampleHistory } from '../scheduler/sample-history.js';
import { Scheduler } from '../scheduler/scheduler.js';
import type { Services } from '../scheduler/services.js';
import { createServer } from '../server/server.js';
import { openStore } from '../state/store.js';
import { systemClock } from '../support/clock.js';
import { createLogger, type Logger } from '../support/logger.js';
import { listen } from './listen.js';
import { shutdownSignal } from './signals.js';

/** Schedules and serves a project until a signal stops it. */
export async function serve(project: Project, drainMs: number): Promise<void> {
  // Throws for a folder that is no project, rather than leave a state in it.
  listJobFiles(project);
  const logger = createLogger();
  const store = await openStore(project, systemClock);
  try {
    store.startServing();
    await serveUntilStopped({ project, store, clock: systemClock, logger }, drainMs);
  } finally {
    await store.close();
  }
  logger.info('Stopped');
}

async function serveUntilStopped(services: Services & { logger: Logger }, drainMs: number): Promise<void> {
  const { project, logger } = services;
  const jobs = new JobLoader(services);
  const healthy = (): boolean => scheduler.isHealthy();
  const [loaded, app] = await Promise.all([
    jobs.load(),
    createServer({ ...services, token: process.env.TIDEMARK_TOKEN || undefined, healthy }),
  ]);
  await seedSampleHistory(services.store, project, loaded.jobs);

  const executor = await openExecutor(services, () => scheduler.wake());
  const scheduler: Scheduler = new Scheduler(services, executor, jobs);
  let impatient = AbortSignal.abort();
  try {
    const stopping = shutdownSignal(logger, drainMs);
    // With --port 0 only now is it known where alerts should link to.
    project.port = await listen(app, project, project.env);
    await queueStartRuns(services.store);
    scheduler.start();
    impatient = await stopping;
  } finally {
    // The server goes last, so that Prometheus and the page see the drain.
    await scheduler.stop(impatient);
    await app.close();
  }
}

async function openExecutor(services: Services, onRoom: () => void): Promise<Executor> {
  const databaseUrl = process.env.TIDEMARK_DATABASE_URL;
  if (databaseUrl) return openQueueExecutor(services, databaseUrl);
  const { project, clock } = services;
  return new LocalExecutor(services, new RunPool({ project, clock, keepSpare: true }), onRoom);
}
