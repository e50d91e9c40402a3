import type { JobManifest } from '../../job/manifest.js';
import { parseSchedule } from '../../schedule/cron.js';
import { slotsBetween } from '../../schedule/due-slots.js';
import { getRunnableJob } from '../../state/jobs/read-jobs.js';
import {
  type BackfillProgress,
  type BackfillSlots,
  backfilledSlots,
  backfillProgress,
  type SlotRange,
} from '../../state/runs/backfill-progress.js';
import { requireRoom } from '../../state/runs/queue-limits.js';
import { queueRuns } from '../../state/runs/queue-runs.js';
import { hasEnded, isHealthy, type RunStatus } from '../../state/runs/run.js';
import type { Store } from '../../state/store.js';
import { UsageError } from '../../support/errors.js';
import { checkRequest } from './check-request.js';

const MOST_SLOTS = 10_000;

export interface BackfillRequest extends BackfillSlots {
  /** Also run the slots that an earlier backfill has done. */
  again?: boolean;
}

/** Queues a run for each past slot in the range, ends included. Asking for the same again queues only what is missing. */
export function requestBackfill(
  store: Store,
  job: string,
  { from, to, params = {}, again }: BackfillRequest,
): Promise<BackfillProgress & { queued: number }> {
  return store.transaction(async (tx) => {
    const { manifest } = await getRunnableJob(tx, job);
    checkRequest(manifest, { params });
    const range = { from, to: Math.min(to, store.now()), params };
    const earlier = await backfilledSlots(tx, job, range);
    const isNeeded = (status?: RunStatus): boolean => !status || (hasEnded(status) && (again || !isHealthy(status)));
    const runs = slotsOf(manifest, range)
      .filter((slot) => isNeeded(earlier.get(slot)))
      .map((slot) => ({ job, trigger: 'backfill' as const, slot, params }));
    await requireRoom(tx, job, 'backfill', runs.length);
    await queueRuns(tx, runs, store.now());
    return { ...(await backfillProgress(tx, job, range)), queued: runs.length };
  });
}

function slotsOf({ name, schedule, timezone }: JobManifest, { from, to }: SlotRange): number[] {
  if (schedule === undefined) throw new UsageError(`Job "${name}" has no schedule, so it has no slots to backfill.`);
  const range = `from ${new Date(from).toISOString()} to ${new Date(to).toISOString()}`;
  const slots: number[] = [];
  for (const slot of slotsBetween(parseSchedule(schedule, timezone), from, to)) {
    if (slots.push(slot) > MOST_SLOTS) {
      throw new UsageError(
        `Job "${name}" has more than ${MOST_SLOTS} slots ${range}. Backfill a shorter range at a time.`,
      );
    }
  }
  if (slots.length > 0) return slots;
  throw new UsageError(`Job "${name}" has no past slot ${range}: its schedule is "${schedule}" in ${timezone}.`);
}
