import type { JobManifest } from '../../job/manifest.js';
import { EXPORT_TRIGGERS } from '../../schedule/triggers.js';
import { queueRun } from '../runs/queue-runs.js';
import { slotForReaders } from '../runs/run.js';
import type { Db } from '../store.js';

/** The datasets whose new versions start the job. */
export function triggersOf(manifest: JobManifest | null): string[] {
  const inputs = manifest?.inputs.filter((input) => input.kind === 'dataset' && input.trigger) ?? [];
  return [...new Set(inputs.map((input) => input.source))];
}

/** The slot of the latest version of these triggers that the job neither has read nor is reading, if any. */
export async function unreadSlot(db: Db, job: string, triggers: string[]): Promise<number | undefined> {
  if (triggers.length === 0) return undefined;
  const datasets = await db
    .selectFrom('job_links')
    .leftJoin('consumed', (join) =>
      join.on('consumed.job', '=', job).onRef('consumed.name', '=', 'source').on('removed_in', 'is', null),
    )
    .select(['source', 'fingerprint'])
    .where('kind', '=', 'dataset')
    .where('source', 'in', triggers)
    .where('job_links.job', '=', job)
    .execute();
  const reading = await db
    .selectFrom('runs')
    .select(['started_at', 'trigger', 'slot'])
    .where((eb) => eb.and({ job, status: 'running' }).and('trigger', 'not in', EXPORT_TRIGGERS))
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
    if (!latest) continue;
    const { trigger, slot, created_at } = latest;
    const due = trigger === null || slot === null ? created_at : slotForReaders({ trigger, slot }, created_at);
    const isLeftOut = reading?.trigger === 'upstream' && reading.slot < due;
    if (isLeftOut || created_at >= (reading?.started_at ?? 0)) slots.push(due);
  }
  return slots.length > 0 ? Math.max(...slots) : undefined;
}

/** Queues a run for the versions that came while the job could not start, if there are any. */
export async function queueUnread(tx: Db, job: string, manifest: JobManifest | null, now: number): Promise<void> {
  const slot = await unreadSlot(tx, job, triggersOf(manifest));
  if (slot !== undefined) await queueRun(tx, { job, trigger: 'upstream', slot }, now);
}
