import type { FastifyInstance } from 'fastify';
import type { Store } from '../state/store.js';
import { systemClock } from '../support/clock.js';

// Below the time that a probe waits, so that a hung database is reported rather than guessed at.
const STORE_TIMEOUT_MS = 4000;

export function healthcheckRoute(app: FastifyInstance, store: Store, healthy: () => boolean): void {
  app.get('/healthcheck', async (request, reply) => {
    const failure = await probe(store);
    if (failure) request.log.warn({ err: failure }, 'The health check could not read the state');
    const checks = { scheduler: healthy() ? 'ok' : 'failing', store: failure ? 'failing' : 'ok' };
    const ok = Object.values(checks).every((check) => check === 'ok');
    return reply.code(ok ? 200 : 503).send({ status: ok ? 'ok' : 'failing', checks });
  });
}

/** Gives what went wrong, if anything did. */
async function probe(store: Store): Promise<unknown> {
  const answered = new AbortController();
  const silence = systemClock.sleep(STORE_TIMEOUT_MS, answered.signal).then(() => new Error('No answer in time'));
  const query = store.db.selectFrom('jobs').select('name').limit(1).execute();
  try {
    return await Promise.race([query.then(() => undefined), silence]);
  } catch (error) {
    return error;
  } finally {
    answered.abort();
  }
}
