import type { FastifyBaseLogger, FastifyInstance } from 'fastify';
import type { Store } from '../state/store.js';
import { resolvesWithin } from '../support/resolves-within.js';

// Below the time that a probe waits, so that a hung database is reported rather than guessed at.
const STORE_TIMEOUT_MS = 4000;

const word = (ok: boolean): string => (ok ? 'ok' : 'failing');

export function healthcheckRoute(app: FastifyInstance, store: Store, healthy: () => boolean): void {
  app.get('/healthcheck', async (request, reply) => {
    const storeOk = await storeAnswers(store, request.log);
    const schedulerOk = healthy();
    const ok = storeOk && schedulerOk;
    const checks = { scheduler: word(schedulerOk), store: word(storeOk) };
    return reply.code(ok ? 200 : 503).send({ status: word(ok), checks });
  });
}

async function storeAnswers({ db }: Store, log: FastifyBaseLogger): Promise<boolean> {
  try {
    return await resolvesWithin(db.selectFrom('jobs').select('name').limit(1).execute(), STORE_TIMEOUT_MS);
  } catch (error) {
    log.warn({ err: error }, 'The health check could not read the state');
    return false;
  }
}
