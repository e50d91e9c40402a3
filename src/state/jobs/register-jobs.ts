import type { BrokenJob, JobManifest, ProjectJobs } from '../../job/manifest.js';
import { endQueued } from '../runs/end-queued.js';
import type { EndedSlot } from '../runs/run.js';
import { skipSlots } from '../runs/skip-slots.js';
import type { Db } from '../store.js';
import type { JobState } from './job-state.js';
import { missSlots } from './miss-slots.js';
import { findJob, listJobs } from './read-jobs.js';
import { triggersOf, unreadSlot } from './unread-versions.js';
import { deadlinesFrom, scheduleFrom, updateJob } from './update-job.js';

const TIMING = ['schedule', 'timezone', 'runsElsewhere'] as const;
const TOO_EARLY = 'The version came before the job had this trigger.';

/** Makes the state's jobs those of the project. Gives the slots that this ends. */
export async function registerJobs(tx: Db, { jobs, broken }: ProjectJobs, now: number): Promise<EndedSlot[]> {
  const ended: EndedSlot[][] = [];
  const known = new Map((await listJobs(tx)).map((job) => [job.name, job]));
  for (const manifest of jobs) {
    if (!isRegistered(known.get(manifest.name), manifest)) ended.push(await registerJob(tx, manifest, now));
  }
  for (const job of broken) {
    if (known.get(job.name)?.loadError !== job.error) await registerBroken(tx, job, now);
  }
  const present = new Set([...jobs, ...broken].map((job) => job.name));
  for (const job of known.values()) if (!present.has(job.name)) ended.push(await removeJob(tx, job, now));
  return ended.flat();
}

export function isRegistered(job: JobState | undefined, manifest: JobManifest): boolean {
  return job?.loadError === null && !job.removed && JSON.stringify(job.manifest) === JSON.stringify(manifest);
}

export async function registerJob(tx: Db, manifest: JobManifest, now: number): Promise<EndedSlot[]> {
  const job = await ensureJob(tx, manifest, now);
  const isNew = job.manifest === null || job.removed;
  const rescheduled = isNew || TIMING.some((option) => job.manifest?.[option] !== manifest[option]);
  // A new schedule must neither make a healthy job late for slots that it never had, nor excuse a stale one.
  const wasLate = !isNew && job.deadline !== null && job.deadline < now;
  const missed = rescheduled
    ? await missSlots(tx, job, 'The slot had not been run when the schedule changed.', now)
    : [];
  await updateJob(tx, job.name, {
    file: manifest.file,
    manifest: JSON.stringify(manifest),
    load_error: null,
    removed: 0,
    ...(rescheduled && job.pausedAt === null ? scheduleFrom(now, manifest, job.lastSlot) : {}),
    // The new schedule had no slots in the pause so far.
    ...(rescheduled && job.pausedAt !== null ? { last_slot: Math.max(now, job.lastSlot ?? now) } : {}),
    ...deadlinesFrom(rescheduled && !wasLate ? now : job.deadlineBase, { ...job, manifest }),
  });
  await replaceLinks(tx, manifest);
  const before = triggersOf(isNew ? null : job.manifest);
  const added = triggersOf(manifest).filter((dataset) => !before.includes(dataset));
  const slot = await unreadSlot(tx, job.name, added);
  if (slot !== undefined) await skipSlots(tx, job.name, [{ slot, trigger: 'upstream', reason: TOO_EARLY }], now, 1);
  return missed;
}

/** The job keeps its last good manifest and its deadline, so it goes stale like any job that does not run. */
async function registerBroken(tx: Db, broken: BrokenJob, now: number): Promise<void> {
  const job = await ensureJob(tx, broken, now);
  const forget = job.removed ? { removed: 0, manifest: null, deadline: null, second_deadline: null } : {};
  await updateJob(tx, job.name, { file: broken.file, load_error: broken.error, ...forget });
}

async function removeJob(tx: Db, job: JobState, now: number): Promise<EndedSlot[]> {
  const { name } = job;
  const cancelled = await endQueued(tx, { job: name }, 'The job was removed.', now);
  const missed = await missSlots(tx, job, 'The job was removed.', now);
  await updateJob(tx, name, { removed: 1, next_slot: null });
  await tx.deleteFrom('job_links').where('job', '=', name).execute();
  return [...cancelled, ...missed];
}

async function ensureJob(tx: Db, { name, file }: { name: string; file: string }, now: number): Promise<JobState> {
  await tx
    .insertInto('jobs')
    .values({ name, file, registered_at: now, deadline_base: now })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  return (await findJob(tx, name)) as JobState;
}

async function replaceLinks(tx: Db, manifest: JobManifest): Promise<void> {
  const { name: job, after } = manifest;
  const links = [
    ...[...new Set(after)].map((source) => ({ kind: 'job' as const, source, job })),
    ...triggersOf(manifest).map((source) => ({ kind: 'dataset' as const, source, job })),
  ];
  await tx.deleteFrom('job_links').where('job', '=', job).execute();
  if (links.length > 0) await tx.insertInto('job_links').values(links).execute();
}
