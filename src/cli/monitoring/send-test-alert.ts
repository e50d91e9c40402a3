import { randomUUID } from 'node:crypto';
import type { Clock } from '../../support/clock.js';
import { MINUTE } from '../../support/duration.js';
import { TidemarkError } from '../../support/errors.js';
import { quoted } from '../../support/quoted.js';
import type { Alert, Alertmanager, Counts } from './alertmanager.js';

export type Delivery = 'delivered' | 'failed' | 'unclear' | 'waiting';

export interface TestResult {
  receivers: string[];
  /** By kind of destination. */
  deliveries: Map<string, Delivery>;
}

const POLL_MS = 250;
const ENOUGH_FAILURES = 4;

/**
 * Alertmanager keeps no record of one alert's messages, only counters for each kind of destination. `since` is how far
 * they have moved, and other alerts move them too. So ours counts as delivered only if all that began have arrived.
 */
export function deliveryOf(since: Counts, expected: number): Delivery {
  const arrived = since.attempts - since.failedAttempts;
  if (since.begun < expected) return 'waiting';
  if (arrived >= since.begun && since.lost === 0) return 'delivered';
  if (since.lost === 0 && since.failedAttempts < ENOUGH_FAILURES * (since.begun - arrived)) return 'waiting';
  return arrived < expected ? 'failed' : 'unclear';
}

/** Raises an alert, and waits until Alertmanager has delivered it, has failed to, or the time is over. */
export async function sendTestAlert(
  alertmanager: Alertmanager,
  { labels, annotations }: Pick<Alert, 'labels' | 'annotations'>,
  { clock, waitMs }: { clock: Clock; waitMs: number },
): Promise<TestResult> {
  const [kindsOf, before] = [await alertmanager.receivers(), await alertmanager.counts()];
  const id = randomUUID();
  const until = clock.now() + waitMs;
  await alertmanager.raise({
    labels: { ...labels, tidemark_test: id },
    annotations,
    // An alert that is older than the route's group_wait is sent at once.
    startsAt: new Date(clock.now() - 2 * MINUTE),
    endsAt: new Date(until + MINUTE),
  });

  const { status, ...routed } = await alertmanager.find('tidemark_test', id);
  if (status.silencedBy.length > 0) throw notSent(`the silence ${status.silencedBy.join(', ')} matches it`);
  if (status.inhibitedBy.length > 0) throw notSent('another alert that is firing inhibits it');
  const receivers = routed.receivers.map(({ name }) => name);
  const kinds = receivers.flatMap((name) => kindsOf.get(name) ?? []);
  if (kinds.length === 0) {
    throw notSent(
      `its receiver ${receivers.map(quoted).join(', ')} has no destination. ` +
        'Give one to "tidemark monitoring", and reload Alertmanager',
    );
  }

  const deliveries = new Map(kinds.map((kind): [string, Delivery] => [kind, 'waiting']));
  const seen = new Map<string, Delivery>();
  do {
    await clock.sleep(POLL_MS);
    const now = await alertmanager.counts();
    for (const [kind, known] of deliveries) {
      const delivery = deliveryOf(difference(now(kind), before(kind)), kinds.filter((each) => each === kind).length);
      // An attempt is counted a moment before its failure is, so a verdict must be seen twice.
      if (known === 'waiting' && seen.get(kind) === delivery) deliveries.set(kind, delivery);
      seen.set(kind, delivery);
    }
  } while ([...deliveries.values()].includes('waiting') && clock.now() < until);
  return { receivers, deliveries };
}

const notSent = (cause: string): Error => new TidemarkError(`Alertmanager will not send the alert: ${cause}.`);

function difference(now: Counts, before: Counts): Counts {
  return {
    begun: now.begun - before.begun,
    lost: now.lost - before.lost,
    attempts: now.attempts - before.attempts,
    failedAttempts: now.failedAttempts - before.failedAttempts,
  };
}
