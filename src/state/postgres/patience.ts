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

/** Waits for a database that is away. All callers share one minute for each outage, so their waits do not add up. */
export class Patience {
  #awaySince: number | undefined;

  async rideOut<T>(attempt: () => Promise<T>, mayRetry = (): boolean => true): Promise<T> {
    for (;;) {
      try {
        const result = await attempt();
        this.#awaySince = undefined;
        return result;
      } catch (error) {
        if (!isOutage(error) || !mayRetry()) throw error;
        this.#awaySince ??= performance.now();
        if (performance.now() - this.#awaySince > PATIENCE_MS) throw error;
        await setTimeout(RETRY_MS);
      }
    }
  }
}
