import { LEASE_MS, leaseStanding, renewLease } from '../state/runs/leases.js';
import type { Services } from './services.js';
import { CANCELLED, EXPIRED, type Stop } from './stops.js';

const CHECK_MS = 500;
const RENEW_MS = LEASE_MS / 5;

/** Renews a run's lease until told to stop, and reports when the run is cancelled or the lease is lost. */
export async function keepLease(
  { store, clock, logger }: Services,
  runId: number,
  onStop: (stop: Stop) => void,
  until: AbortSignal,
): Promise<void> {
  let renewedAt = store.now();
  let isFailing = false;
  for (await clock.sleep(CHECK_MS, until); !until.aborted; await clock.sleep(CHECK_MS, until)) {
    try {
      if (Math.abs(store.now() - renewedAt) >= RENEW_MS) {
        await store.transaction((tx) => renewLease(tx, runId, store.now()));
        renewedAt = store.now();
      }
      const standing = await leaseStanding(store.db, runId);
      if (standing !== 'held') onStop(standing === 'lost' ? EXPIRED : CANCELLED);
      isFailing = false;
    } catch (err) {
      // The run goes on: if its lease is lost meanwhile, its commit is refused.
      if (!isFailing) logger.warn({ err, run: runId }, 'The lease could not be renewed; trying again');
      isFailing = true;
    }
  }
}
