// The entry point of a run's process. It waits, with its libraries loaded, for the calls in process-protocol.ts.

import { setImmediate } from 'node:timers/promises';
import { configureEngine } from '../frame/engine.js';
import { describeJobFile, loadJob } from '../job/load.js';
import { publicManifest } from '../job/manifest-secrets.js';
import type { Project } from '../job/project.js';
import { learnSecrets } from '../job/project-secrets.js';
import type { LoadedJob } from '../job/resolve-job.js';
import { systemClock } from '../support/clock.js';
import { withTestSecrets } from '../support/secret.js';
import { executeRun, warmUp } from './execute.js';
import type { ProcessCalls } from './process-protocol.js';
import { connectSupervisor } from './supervisor-link.js';

const stopping = new AbortController();
let project: Project;
let scratch: string;
let loading: Promise<LoadedJob> | undefined;

function load(name: string): Promise<LoadedJob> {
  loading ??= loadJob(project, name).then((job) => {
    configureEngine({ memoryLimitMb: job.manifest.memoryLimitMb });
    return job;
  });
  return loading;
}

const calls: ProcessCalls = {
  start: async (...given) => {
    [project, scratch] = given;
    learnSecrets(given[2], process.env, project.root);
    configureEngine({ scratch });
  },
  inspect: async (name) => {
    const described = await describeJobFile(project, name);
    // A rejection that the file left unhandled surfaces now, while the file is still the one to blame.
    await setImmediate();
    return described;
  },
  plan: async (name, inputs) => {
    const { planOutputs } = await import('./plan-outputs.js');
    return withTestSecrets(async () => planOutputs(project, await loadJob(project, name), inputs));
  },
  prepare: async (name) => {
    const job = await load(name);
    // The run meets any fault here again, and reports it.
    warmUp(job).catch(() => {});
    return publicManifest(job.manifest);
  },
  run: async (request) => {
    try {
      const job = await load(request.job);
      process.on('SIGTERM', () => stopping.abort());
      const { host, log } = supervisor;
      await executeRun(job, request, { project, scratch, host, log, signal: stopping.signal, clock: systemClock });
    } finally {
      supervisor.exitOnceAnswered();
    }
  },
};

const supervisor = connectSupervisor(calls);
