import { join } from 'node:path';
import { datasetRelation } from '../../src/datasets/read.js';
import { frameOf } from '../../src/frame/frame.js';
import { openProject } from '../../src/job/open-project.js';
import { resolveJob } from '../../src/job/resolve-job.js';
import { executeRun } from '../../src/run/execute.js';
import { releaseRun } from '../../src/scheduler/release-run.js';
import { runHost } from '../../src/scheduler/run-host.js';
import { settleRun } from '../../src/scheduler/settle-run.js';
import { versionFiles } from '../../src/state/datasets/files.js';
import { requireVersion } from '../../src/state/datasets/versions.js';
import { registerJob } from '../../src/state/jobs/register-jobs.js';
import { getRun } from '../../src/state/runs/read-runs.js';
import { scratch, writeFiles } from './cli.js';
import { manualClock } from './clock.js';
import { startRun } from './runs.js';
import { openTestStore } from './store.js';

/** A project whose runs happen in this process, with its state in plain view. */
export async function openPipeline(files = {}) {
  const root = scratch(files);
  const project = await openProject({ root, variables: {} });
  const { store, clock } = await openTestStore(manualClock(Date.now()), project.stateDir);

  /** `sleep` stands for the time that passes while files settle; `finish` may interfere with the commit. */
  async function run(definition, { sleep = async () => {}, finish = (commit) => commit(), ...request } = {}) {
    const job = resolveJob(definition, `jobs/${definition.name}.ts`, project);
    await store.transaction((tx) => registerJob(tx, job.manifest, store.now()));
    const claim = await startRun(store, definition.name, request);
    const { runId } = claim.run;
    const commit = async (report) => (await settleRun(store, claim, report)).status === report.status;
    const log = [];
    await executeRun(job, claim.run, {
      project,
      host: runHost(store, claim, (report) => finish((other) => commit(other ?? report))),
      log: (_, message) => log.push(message),
      signal: new AbortController().signal,
      clock: { now: clock.now, sleep },
      scratch: join(project.stateDir, 'tmp'),
      captureOutput: true,
    });
    await store.transaction((tx) => releaseRun(tx, runId, store.now()));
    return { ...(await getRun(store.db, runId)), log };
  }

  async function filesOf(dataset, version?) {
    return versionFiles(store.db, dataset, (await requireVersion(store.db, dataset, version)).version);
  }

  /** Each row as its values joined by commas. */
  async function lines(dataset, version?) {
    const { columns } = await requireVersion(store.db, dataset, version);
    const relation = await datasetRelation(project.datasetsRoot, await filesOf(dataset, version), columns);
    return (await frameOf(relation).collect()).map((row) => Object.values(row).map(String).join());
  }

  return { root, project, store, clock, run, filesOf, lines, write: (more) => writeFiles(root, more) };
}
