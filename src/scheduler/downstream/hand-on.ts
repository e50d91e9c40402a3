import type { JobManifest } from '../../job/manifest.js';
import { onUpstream, standsFor } from '../../schedule/overlap.js';
import { rulesOf } from '../../schedule/triggers.js';
import { queueRun } from '../../state/runs/queue-runs.js';
import type { EndedSlot } from '../../state/runs/run.js';
import { skipSlots } from '../../state/runs/skip-slots.js';
import { unfinishedRuns } from '../../state/runs/unfinished-runs.js';
import type { Db } from '../../state/store.js';

export const PAUSED = 'The job was paused.';

/** Gives a job a run for a slot that is ready upstream, or a record of why not. Gives the slots that it skipped. */
export async function handOn(
  tx: Db,
  { manifest, pausedAt }: { manifest: JobManifest; pausedAt: number | null },
  slot: number,
  now: number,
): Promise<EndedSlot[]> {
  const job = manifest.name;
  const skip = (skipped: number, reason: string): Promise<EndedSlot[]> =>
    skipSlots(tx, job, [{ slot: skipped, trigger: 'upstream', reason }], now);
  if (pausedAt !== null) return skip(slot, PAUSED);

  const starting = (await unfinishedRuns(tx, job)).filter(
    (run) => run.status === 'queued' && run.readyAt <= now && rulesOf(run).isAutomatic,
  );
  const decision = onUpstream(manifest, slot, starting);
  switch (decision.kind) {
    case 'covered':
      return [];
    case 'skip':
      return skip(slot, decision.reason);
    case 'run':
      await queueRun(tx, { job, trigger: 'upstream', slot }, now);
      return [];
    case 'move':
      // A new run would go to the back of the queue, and on a busy machine might never reach the front.
      await tx.updateTable('runs').set({ slot }).where('id', '=', decision.run.runId).execute();
      return skip(decision.run.slot, standsFor(decision.run));
  }
}
