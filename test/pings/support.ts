import { readLog } from '../../src/state/runs/logs.js';
import { getRun } from '../../src/state/runs/read-runs.js';
import { samplesOf } from '../metrics/scrape.js';
import { manifestOf } from '../support/manifest.js';
import { testScheduler } from '../support/scheduler.js';
import { openTestServer } from '../support/server.js';

export const KEY = 'k3y-0f-the-p1ngs-0123';
export const rid = (n) => `00000000-0000-4000-8000-${String(n).padStart(12, '0')}`;
export const pingJob = (name, options = {}) => manifestOf(name, { kind: 'ping', runsElsewhere: true, ...options });

/** A server and a scheduler on one state and one clock. `ping` speaks for the job "backup". */
export async function openPings(jobs = [pingJob('backup')], options = {}) {
  const scheduler = await testScheduler(jobs);
  const { project, store, clock } = scheduler;
  const server = await openTestServer({ project, store, clock, pingKey: KEY, ...options });
  const ping = (ending = '', payload = undefined, headers = {}) =>
    server.app.inject({
      method: payload === undefined ? 'GET' : 'POST',
      url: `/ping/${KEY}/backup${ending}`,
      payload,
      headers,
    });
  const runs = () => scheduler.runs('backup');
  return {
    ...server,
    ...scheduler,
    ping,
    runs,
    runsOf: scheduler.runs,
    lastRun: async () => getRun(store.db, (await runs()).at(-1).runId),
    /** Oldest first, as "status seconds". */
    outcomes: async () =>
      (await runs()).map(({ status, startedAt, endedAt }) =>
        startedAt === null || endedAt === null ? status : `${status} ${(endedAt - startedAt) / 1000}`,
      ),
    logOf: async ({ runId }) => (await readLog(store.db, runId, { limit: 100_000 })).map(({ message }) => message),
    metric: async (name, labels = '') =>
      samplesOf((await server.get('/metrics')).body)[`${name}{job_name="backup"${labels}}`],
  };
}
