import type { Updateable } from 'kysely';
import type { JobManifest } from '../../job/manifest.js';
import { parseSchedule } from '../../schedule/cron.js';
import { deadlines } from '../../schedule/deadlines.js';
import { nextSlot } from '../../schedule/next-slot.js';
import type { Db } from '../store.js';
import type { JobState } from './job-state.js';
import type { JobTables } from './tables.js';

export type JobChange = Updateable<JobTables['jobs']>;

export async function updateJob(tx: Db, name: string, change: JobChange): Promise<void> {
  await tx.updateTable('jobs').set(change).where('name', '=', name).execute();
}

/** Deadlines are stored, so that a scrape has no schedule to work through. */
export function deadlinesFrom(base: number, job: Pick<JobState, 'manifest' | 'pausedAt' | 'durations'>): JobChange {
  const times =
    job.manifest && job.pausedAt === null ? deadlines(job.manifest, base, job.durations.recentMs) : undefined;
  return { deadline_base: base, deadline: times?.[0] ?? null, second_deadline: times?.[1] ?? null };
}

/** Starts the schedule afresh: no slot up to now is made up for. */
export function scheduleFrom(
  now: number,
  manifest: JobManifest | null,
  lastSlot: number | null,
): { next_slot: number | null } {
  if (manifest?.schedule === undefined || manifest.runsElsewhere) return { next_slot: null };
  return { next_slot: nextSlot(parseSchedule(manifest.schedule, manifest.timezone), Math.max(now, lastSlot ?? now)) };
}
