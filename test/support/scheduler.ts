import { dirname } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { openProject } from '../../src/job/open-project.js';
import { LocalExecutor } from '../../src/scheduler/local-executor.js';
import { takeTurn } from '../../src/scheduler/take-turn.js';
import { getJob } from '../../src/state/jobs/read-jobs.js';
import { listRuns } from '../../src/state/runs/read-runs.js';
import { createLogger } from '../../src/support/logger.js';
import { manualClock } from './clock.js';
import { register, reportOf } from './runs.js';
import { openTestStore } from './store.js';

/** Stands in for the run processes: a run goes on until the test ends it, or it is stopped. */
function heldPool() {
  const running = new Map();
  const prepared = [];
  const run = (request, _manifest, host, { signal, onLog }) =>
    new Promise((resolve) => {
      const exit = (end) => {
        running.delete(request.job);
        resolve(end);
      };
      running.set(request.job, { request, host, onLog, exit });
      signal.addEventListener('abort', () => exit({ cause: 'aborted', error: { message: 'stopped' } }));
    });
  return { running, prepared, run, prepare: (job) => prepared.push(job), reload() {}, async close() {} };
}

/** The scheduler's loop over real state, turned by hand. */
export async function testScheduler(jobs, { start = '2026-01-01T00:00:10Z', ...settings } = {}) {
  const { store, clock, stateDir, openAgain } = await openTestStore(manualClock(start));
  const project = { ...(await openProject({ root: dirname(stateDir), variables: {} })), ...settings };
  const services = { project, store, clock, logger: createLogger({ level: 'silent' }) };
  const pool = heldPool();
  const executor = new LocalExecutor(services, pool, () => {});
  onTestFinished(() => executor.close(AbortSignal.abort()));
  await register(store, jobs);

  const turn = () => takeTurn(services, executor);
  const runs = async (job) => (await listRuns(store.db, { job, limit: 1000 })).reverse();
  const finish = async (job, report = {}) => {
    const { request, host, exit } = pool.running.get(job);
    await host.finish(reportOf(report));
    exit({ cause: 'finished' });
    await expect.poll(() => executor.isRunning(request.runId), { interval: 1 }).toBe(false);
  };
  return {
    ...services,
    services,
    pool,
    executor,
    openAgain,
    turn,
    runs,
    finish,
    job: (name) => getJob(store.db, name),
    running: () => [...pool.running.keys()].sort(),
    turnAt: (time) => {
      clock.set(time);
      return turn();
    },
    /** Oldest first, as "HH:MM trigger status". */
    history: async (job) =>
      (await runs(job)).map((run) => `${new Date(run.slot).toISOString().slice(11, 16)} ${run.trigger} ${run.status}`),
  };
}
