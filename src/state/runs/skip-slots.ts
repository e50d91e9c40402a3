import { LIVE_TRIGGERS } from '../../schedule/triggers.js';
import { chunks } from '../../support/chunks.js';
import { countRuns } from '../jobs/count-runs.js';
import type { Db } from '../store.js';
import { newRows } from './queue-runs.js';
import type { EndedSlot } from './run.js';

export interface Skip extends Pick<EndedSlot, 'slot' | 'trigger' | 'through'> {
  reason: string;
}

export type SkippedSlot = EndedSlot & Skip;

/**
 * Records slots that get no run, and gives those that had no run or record yet. Whatever passes over a slot or a
 * version does it here. `unready` is explained at the table.
 */
export async function skipSlots(tx: Db, job: string, skips: Skip[], now: number, unready = 0): Promise<SkippedSlot[]> {
  const bySlot = new Map(skips.map((skip) => [skip.slot, skip]));
  for (const slots of chunks([...bySlot.keys()])) {
    const known = await tx
      .selectFrom('runs')
      .select('slot')
      .where('job', '=', job)
      .where('slot', 'in', slots)
      .where('trigger', 'in', LIVE_TRIGGERS)
      .where('unready', '<=', unready)
      .execute();
    for (const { slot } of known) if (bySlot.get(slot)?.through === undefined) bySlot.delete(slot);
  }
  const skipped = [...bySlot.values()].map((skip) => ({ ...skip, job, status: 'skipped' as const }));
  if (skipped.length === 0) return [];

  const rows = (await newRows(tx, skipped, now)).map((row) => {
    const { reason, through } = bySlot.get(row.slot) as Skip;
    const others = through === undefined ? '' : ` So it was with each slot up to ${new Date(through).toISOString()}.`;
    const error = JSON.stringify({ message: reason + others, permanent: true });
    return { ...row, status: 'skipped' as const, ended_at: now, error, unready };
  });
  for (const chunk of chunks(rows)) await tx.insertInto('runs').values(chunk).execute();
  await countRuns(tx, job, 'skipped', rows.length);
  return skipped;
}
