import { setTimeout } from 'node:timers/promises';
import { codeOf, messageOf } from '../../support/errors.js';

const PATIENCE_MS = 60_000;
const RETRY_MS = 250;

// SQLSTATEs for a broken connection, a server that is stopping, starting or full, a session ended for idling in a
// transaction, and a former primary that is now read-only; then the system's own codes.
const OUTAGE_CODE = /^(08...|57P0[1-3]|53300|25P03|25006|E(CONN\w+|PIPE|TIMEDOUT|\w+UNREACH|AI_AGAIN|NOTFOUND))$/;
// The driver's own errors have no code.
const OUTAGE_MESSAGE =
  /^(Connection terminated|Client has encountered a connection error|timeout exceeded when trying)/;

function isOutage(error: unknown): boolean {
  return OUTAGE_CODE.test(codeOf(error) ?? '') || OUTAGE_MESSAGE.test(messageOf(error));
}

/** Tries again while the database is away, for up to a minute from `since` (a `performance.now()`). */
export async function rideOut<T>(
  attempt: () => Promise<T>,
  mayRetry = (): boolean => true,
  since = performance.now(),
): Promise<T> {
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (!isOutage(error) || !mayRetry() || performance.now() - since > PATIENCE_MS) throw error;
      await setTimeout(RETRY_MS);
    }
  }
}
