import type { Executor } from './executor.js';
import { logEnd } from './local-executor.js';
import { endOverduePings } from './pings/end-pings.js';
import { queueSlots, upcomingSlots } from './queue-slots.js';
import { readyRuns } from './ready-runs.js';
import { recoverRuns } from './recover-runs.js';
import type { Services } from './services.js';

/** Time enough for a process to start and load its job. */
const PREPARE_AHEAD_MS = 3000;

/** One turn of the scheduler's loop. Gives the time of the next slot, if that is near. */
export async function takeTurn({ store, project, logger }: Services, executor: Executor): Promise<number | undefined> {
  // First, so that a dead run makes no slot look like an overlap.
  for (const run of await recoverRuns(store, (runId) => !executor.isRunning(runId))) logEnd(logger, run);
  for (const run of await endOverduePings(store)) logEnd(logger, run);

  const findUpcoming = () => upcomingSlots(store.db, store.now() + PREPARE_AHEAD_MS, project.concurrency);
  let upcoming = await findUpcoming();
  if (upcoming.some(({ slot }) => slot <= store.now())) {
    const skipped = await store.transaction((tx) => queueSlots(tx, store.now()));
    // One line for a job, however many slots it missed.
    const reasons = new Map(skipped.map(({ job, reason }) => [job, reason]));
    for (const [job, reason] of reasons) logger.warn({ job, reason }, 'Slot skipped');
    upcoming = await findUpcoming();
  }

  await executor.dispatch(await readyRuns(store.db, store.now()));
  for (const { job } of upcoming) executor.prepare(job);
  return upcoming[0]?.slot;
}
