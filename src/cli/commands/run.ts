import type { Command } from 'commander';
import type { Project } from '../../job/project.js';
import { parsePushUrl } from '../../metrics/pushgateway.js';
import type { RunPool } from '../../scheduler/process/run-pool.js';
import { messageOf, NotFoundError } from '../../support/errors.js';
import { pairs } from '../arguments.js';
import { projectOf } from '../project-of.js';
import { withPool } from '../with-pool.js';

interface Options {
  full?: boolean;
  json?: boolean;
  param?: Record<string, string>;
  input?: Record<string, string>;
  push?: string;
}

export function register(program: Command): void {
  program
    .command('run')
    .helpGroup('Run jobs:')
    .summary('run one job now')
    .description(
      'Runs a job once, whether or not serve is up, after any run of it that is under way. ' +
        'Its log goes to standard error. Ctrl-C cancels it. Exits 1 unless it succeeds or has nothing new to read.',
    )
    .argument('<job>')
    .option('--full', 'rebuild the outputs from all of the inputs')
    .option('--param <name=value>', 'set a parameter (repeatable)', pairs)
    .option('--input <name=path>', 'read an input from another path (repeatable)', pairs)
    .option('--push <url>', "send the job's metrics to a Pushgateway afterwards")
    .option('--json', 'print the run and its statistics as JSON')
    .addHelpText('after', '\nExample:\n  tidemark run orders --param region=emea --input orders=fixes/*.csv')
    .action(async (job: string, options: Options, command: Command) => {
      if (options.push !== undefined) parsePushUrl(options.push);
      const project = await orPushBroken(projectOf(command), job, options);
      await withPool(project, (pool) => run(project, pool, job, options));
    });
}

async function run(project: Project, pool: RunPool, job: string, options: Options): Promise<void> {
  const { full, json, param: params, input: inputs, push } = options;
  // The job's process starts first, and this one loads the state's libraries meanwhile.
  const [manifest, { withState }, { foregroundOf, runAndReport }, { syncJob }, pusher] = await Promise.all([
    orPushBroken(pool.describe(job), job, options),
    import('../with-state.js'),
    import('../foreground-run.js'),
    import('../../scheduler/sync-jobs.js'),
    push === undefined ? undefined : import('../../metrics/push-run.js'),
  ]);
  await withState(project, async (store) => {
    // A job that clashes with another is broken too.
    if (push !== undefined) await orPushBroken(syncJob(project, store, manifest), job, options);
    await runAndReport(foregroundOf(project, store, pool), manifest, { full, params, inputs }, json);
    if (push !== undefined) await pusher?.pushRun(push, store, job);
  });
}

/** With no runner to see that a job does not load, the gateway must be told. */
async function orPushBroken<T>(loading: Promise<T>, job: string, { push }: Options): Promise<T> {
  try {
    return await loading;
  } catch (error) {
    if (push !== undefined && !(error instanceof NotFoundError)) {
      const { pushBroken } = await import('../../metrics/push-run.js');
      await pushBroken(push, job).catch((failure) => console.error(`tidemark: ${messageOf(failure)}`));
    }
    throw error;
  }
}
