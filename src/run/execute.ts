import type { RunContext } from '../job/context.js';
import type { CommandJob, FunctionJob } from '../job/define-job.js';
import { SharedReads } from '../job/inputs/shared-reads.js';
import { runsElsewhere } from '../job/manifest.js';
import { resolveParams } from '../job/params.js';
import type { LoadedJob } from '../job/resolve-job.js';
import { rulesOf } from '../schedule/triggers.js';
import { messageOf } from '../support/errors.js';
import type { Outcome, RunRequest } from './protocol.js';
import { Recorder } from './recorder.js';
import { runCommand } from './run-command.js';
import { toRunError } from './run-error.js';
import type { RunEnvironment, RunScope } from './scope.js';

// Loaded only for jobs that read data: the others start sooner and stay smaller without them.
const dataSteps = () => import('./data/run-data-job.js');
const exportSteps = () => import('./data/write-exports.js');

/** Loads ahead of time what the job's run will need. */
export async function warmUp({ manifest }: LoadedJob): Promise<void> {
  if (manifest.kind !== 'data' && manifest.kind !== 'watch') return;
  const { getEngine } = await import('../frame/engine.js');
  await Promise.all([getEngine(), dataSteps()]);
}

function openScope(job: LoadedJob, request: RunRequest, environment: RunEnvironment, recorder: Recorder): RunScope {
  const context: RunContext = {
    runId: request.runId,
    attempt: request.attempt,
    slot: new Date(request.slot),
    now: new Date(environment.clock.now()),
    env: environment.project.env,
    params: resolveParams(job.manifest.params, request.params),
    settings: environment.project.settings,
    log: recorder.log,
    signal: environment.signal,
    stat: (name, value) => recorder.stat(name, value),
  };
  return { ...environment, job, request, recorder, context, shared: new SharedReads() };
}

async function exportDatasets(scope: RunScope): Promise<void> {
  if (scope.job.outputs.some((output) => output.exports.length > 0)) await (await exportSteps()).writeExports(scope);
}

async function runProgram(program: FunctionJob | CommandJob, scope: RunScope): Promise<Outcome> {
  const wasThere = scope.job.inputs.length > 0 && (await (await import('./files-before.js')).filesBefore(scope));
  if ('run' in program) await program.run(scope.context);
  else await runCommand(program, scope);
  return wasThere ? (await dataSteps()).runDataJob({ ...scope, wasThere }) : { status: 'succeeded' };
}

async function work(scope: RunScope): Promise<Outcome> {
  const { definition } = scope.job;
  if ('ping' in definition) throw runsElsewhere(definition.name);
  if ('run' in definition || 'command' in definition) return runProgram(definition, scope);
  const { runDataJob, unchangedData } = await dataSteps();
  const outcome = await (rulesOf(scope.request).doesWork ? runDataJob(scope) : unchangedData(scope));
  // With nothing to commit first, an export that cannot be written fails this very run.
  if (outcome.status === 'idle') await scope.recorder.stage('export', () => exportDatasets(scope));
  return outcome;
}

/** Runs a job once and reports to the host. A failure of the job is part of the report, and is not thrown. */
export async function executeRun(job: LoadedJob, request: RunRequest, environment: RunEnvironment): Promise<void> {
  const recorder = new Recorder(environment.log);
  let scope: RunScope | undefined;
  let outcome: Outcome;
  try {
    scope = openScope(job, request, environment, recorder);
    outcome = await work(scope);
  } catch (error) {
    outcome = {
      status: 'failed',
      error: { ...toRunError(error, job.manifest.file), reason: recorder.reasonFor(error) },
    };
  }
  await scope?.shared.close();

  const { stats, arrived, intake, details } = recorder;
  const taken = await environment.host.finish({
    ...outcome,
    stats: Object.fromEntries(stats),
    arrived,
    intake,
    details,
  });
  if (!scope || !taken || outcome.status !== 'succeeded') return;
  // The commit stands. The export stays due, and the run that repeats it fails in its own right.
  await exportDatasets(scope).catch((error) => recorder.log.error(messageOf(error)));
}
