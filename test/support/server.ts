import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { openProject } from '../../src/job/open-project.js';
import { createServer } from '../../src/server/server.js';
import { scratch } from './cli.js';
import { manualClock } from './clock.js';
import { register } from './runs.js';
import { openTestStore } from './store.js';

/** A server with no scheduler behind it, so a queued run stays queued. The state is fresh unless one is given. */
export async function openTestServer({ jobs = [], broken = [], settings = {}, ...options } = {}) {
  const project = options.project ?? { ...(await openProject({ root: scratch(), variables: {} })), ...settings };
  const clock = manualClock();
  const store = options.store ?? (await openTestStore(clock, project.stateDir)).store;
  if (!options.store) await register(store, jobs, broken);
  const logged = [];
  const logger = pino({}, { write: (line) => logged.push(JSON.parse(line)) });
  const app = await createServer({ project, store, clock, logger, healthy: () => true, ...options });
  onTestFinished(() => app.close());
  return {
    app,
    project,
    store,
    clock,
    logged,
    get: (url, headers = {}) => app.inject({ url, headers }),
    post: (url, payload = undefined, headers = {}) => app.inject({ method: 'POST', url, payload, headers }),
    listen: () => app.listen({ host: '127.0.0.1', port: 0 }),
  };
}
