import type { RunHost } from '../run/protocol.js';
import { createCatalog } from '../state/datasets/catalog.js';
import { Patience } from '../state/postgres/patience.js';
import { firstAttemptAt } from '../state/runs/first-attempt.js';
import { pastDeliveries } from '../state/statistics/deliveries.js';
import { readSensitivity } from '../state/statistics/sensitivity.js';
import type { Store } from '../state/store.js';
import type { Claim } from './claim-run.js';
import { versionsAsOf } from './downstream/versions-as-of.js';

/** Each must be safe to repeat, since a write whose answer was lost may have happened. */
type Calls = Omit<RunHost, 'finish'>;

/** All that a claimed run may ask of the state. */
export function runHost(store: Store, { run, manifest }: Claim, finish: RunHost['finish']): RunHost {
  const catalog = createCatalog(store, run.job, run.runId);
  const calls: Calls = {
    ...catalog,
    jobData: async (other) => {
      const data = await catalog.jobData(other);
      return other ? data : { ...data, asOf: await versionsAsOf(store.db, { run, manifest }, data) };
    },
    pastDeliveries: async (input, lane, near) => ({
      past: await pastDeliveries(store.db, { job: run.job, input, lane }, near),
      sensitivity: await readSensitivity(store.db, manifest),
    }),
    firstAttemptAt: () => firstAttemptAt(store.db, run),
  };
  return { ...patient(calls), finish };
}

/** A run that needs the state while the database restarts waits for it, and does not fail. */
function patient(calls: Calls): Calls {
  const patience = new Patience();
  const entries = Object.entries(calls) as [string, (...args: unknown[]) => Promise<unknown>][];
  const waiting = entries.map(([name, call]) => [name, (...args: unknown[]) => patience.rideOut(() => call(...args))]);
  return Object.fromEntries(waiting);
}
