import type { FastifyBaseLogger, FastifyInstance, FastifyReply } from 'fastify';
import type { Store } from '../state/store.js';
import { resolvesWithin } from '../support/resolves-within.js';

// Below the time that a probe waits, so that a hung database is reported rather than guessed at.
const STORE_TIMEOUT_MS = 4000;

const word = (ok: boolean): string => (ok ? 'ok' : 'failing');

/** Answers 200 if every check passed, and 503 if not. */
export function sendHealth(reply: FastifyReply, passed: Record<string, boolean>): FastifyReply {
  const ok = Object.values(passed).every(Boolean);
  const checks = Object.fromEntries(Object.entries(passed).map(([name, each]) => [name, word(each)]));
  return reply.code(ok ? 200 : 503).send({ status: word(ok), checks });
}

export function healthcheckRoute(app: FastifyInstance, store: Store, healthy: () => boolean): void {
  app.get('/healthcheck', async (request, reply) => {
    const storeOk = await storeAnswers(store, request.log);
    return sendHealth(reply, { scheduler: healthy(), store: storeOk });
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
