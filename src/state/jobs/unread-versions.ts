import { slotForReaders } from '../runs/run.js';
import type { Db } from '../store.js';

/** The slot of the latest version that triggers the job and that it neither has read nor is reading, if any. */
export async function unreadSlot(db: Db, job: string): Promise<number | undefined> {
  const datasets = await db
    .selectFrom('job_links')
    .leftJoin('consumed', (join) =>
      join.on('consumed.job', '=', job).onRef('consumed.name', '=', 'source').on('removed_in', 'is', null),
    )
    .select(['source', 'fingerprint'])
    .where('kind', '=', 'dataset')
    .where('job_links.job', '=', job)
    .execute();
  const reading = await db
    .selectFrom('runs')
    .select('started_at')
    .where((eb) => eb.and({ job, status: 'running' }).and('trigger', '!=', 'export'))
    .executeTakeFirst();
  const slots: number[] = [];
  for (const { source, fingerprint } of datasets) {
    const read = Number(fingerprint) || 0;
    const unread = await db
      .selectFrom('dataset_versions')
      .leftJoin('runs', 'runs.id', 'run_id')
      .select(['version', 'change', 'created_at', 'runs.trigger', 'runs.slot'])
      .where('dataset', '=', source)
      .where('version', '>', read)
      .orderBy('version')
      .execute();
    // A compaction changes no row, but the versions before it may have expired unread.
    const latest = unread.findLast(
      ({ change, version }, at) => change !== 'compact' || (at === 0 && version > read + 1),
    );
    if (!latest || latest.created_at < (reading?.started_at ?? 0)) continue;
    const { trigger, slot, created_at } = latest;
    slots.push(trigger === null || slot === null ? created_at : slotForReaders({ trigger, slot }, created_at));
  }
  return slots.length > 0 ? Math.max(...slots) : undefined;
}
