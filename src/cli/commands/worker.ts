import type { Command } from 'commander';
import { listJobFiles } from '../../job/job-files.js';
import { createWorker } from '../../scheduler/cluster/load-cluster.js';
import type { Services } from '../../scheduler/services.js';
import { createWorkerProbe } from '../../server/worker-probe.js';
import { openStore } from '../../state/store.js';
import { systemClock } from '../../support/clock.js';
import { parseDuration } from '../../support/duration.js';
import { createLogger, type Logger } from '../../support/logger.js';
import { positiveInteger } from '../arguments.js';
import { listen, parsePort } from '../listen.js';
import { projectOf } from '../project-of.js';
import { requireDatabaseUrl } from '../require-database-url.js';
import { drainOption, shutdownSignal } from '../signals.js';

interface Options {
  concurrency?: number;
  drain: string;
  host?: string;
  port?: number;
}

export function register(program: Command): void {
  program
    .command('worker')
    .helpGroup('Run jobs:')
    .summary('take runs from the cluster at TIDEMARK_DATABASE_URL')
    .description(
      'Executes the runs that "tidemark serve" queues in PostgreSQL. Start any number, each with a copy of the ' +
        'project. SIGTERM or Ctrl-C lets running runs end first; a second signal hands them to another worker.',
    )
    .option('--concurrency <n>', 'the most runs at once (default: TIDEMARK_CONCURRENCY, or 4)', positiveInteger)
    .addOption(drainOption())
    .option('--port <port>', 'answer GET /healthcheck on this port (default: serve no HTTP)', parsePort)
    .option('--host <host>', 'the address for --port (default: TIDEMARK_HOST, or 127.0.0.1)')
    .addHelpText('after', '\nExample:\n  TIDEMARK_DATABASE_URL=postgres://tidemark@db/tidemark tidemark worker')
    .action(async ({ concurrency, drain, host, port }: Options, command: Command) => {
      const databaseUrl = requireDatabaseUrl('worker');
      const drainMs = parseDuration(drain);
      const project = await projectOf(command);
      project.concurrency = concurrency ?? project.concurrency;
      // Throws for a folder that is no project, where every run taken would fail.
      listJobFiles(project);
      const logger = createLogger();
      const store = await openStore(project, systemClock);
      const probeAt = port === undefined ? undefined : { host: host || project.host, port };
      const services = { project, store, clock: systemClock, logger };
      await work(services, { databaseUrl, drainMs, probeAt }).finally(() => store.close());
      logger.info('Stopped');
    });
}

interface Work {
  databaseUrl: string;
  drainMs: number;
  probeAt: { host: string; port: number } | undefined;
}

async function work(services: Services & { logger: Logger }, { databaseUrl, drainMs, probeAt }: Work): Promise<void> {
  const { project, store, logger } = services;
  const worker = await createWorker(services);
  const probe = probeAt && (await createWorkerProbe(logger, () => worker.isHealthy()));
  let impatient = AbortSignal.abort();
  try {
    const stopping = shutdownSignal(logger, drainMs);
    if (probe) await listen(probe, probeAt, '/healthcheck');
    await worker.start(databaseUrl);
    const { env, concurrency, datasetsRoot: datasets } = project;
    logger.info({ worker: store.holder(), env, concurrency, datasets }, 'Taking runs');
    impatient = await stopping;
  } finally {
    await worker.stop(impatient);
    await probe?.close();
  }
}
