import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { listFiles, type MatchedFile, unseenFiles } from '../../datasets/listing.js';
import { parsePattern } from '../../datasets/pattern.js';
import { lastChangeOf } from '../../datasets/settle.js';
import type { InputManifest } from '../../job/manifest.js';
import { findCommit, readJobData } from '../../state/datasets/job-data.js';
import { getJob } from '../../state/jobs/read-jobs.js';
import { isRemote, resolveLocation } from '../../storage/location.js';
import type { Services } from '../services.js';
import { isAboutToRead, offerFiles } from './offer-files.js';

/** How long a look may wait, and how many times its own cost it should. */
const PACES = {
  /** A file is settling, or waits for a run. */
  waiting: { leastMs: 0, timesCost: 10 },
  /** Nothing but a look shows a new file: in a bucket, or below the pattern's first folder. */
  blind: { leastMs: 3000, timesCost: 100 },
  /** The folder's own time shows new files, but not a file that is changed in place. */
  signalled: { leastMs: 60_000, timesCost: 0 },
};
const LONGEST_PAUSE_MS = 60_000;
/** Inputs that cannot be listed for this long get a run, since only a run that fails sets off an alert. */
const LONGEST_OUTAGE_MS = 60_000;
/** Some file systems keep times to two seconds, so a folder may change again without showing it. */
const COARSE_TIME_MS = 2500;

type Listing = { input: InputManifest; files: MatchedFile[] }[];

/** Starts a run of one job when its inputs have new files. While nothing changes it costs one `stat` an input. */
export class FileWatch {
  readonly isRemote: boolean;
  readonly #bases: string[];
  readonly #isSignalled: boolean;
  #baseTimes = '';
  #lookAt = 0;
  #lastCostMs = 0;
  /** The hash of a listing in which every file had been consumed, with the job's commit: a rollback undoes that. */
  #consumedListing = '';
  /** When each waiting file was first seen with its present stamp. */
  #seenAt = new Map<string, number>();
  /** Set while the inputs cannot be listed. */
  #outage: { since: number; hasRun: boolean } | undefined;

  constructor(
    private readonly services: Services,
    private readonly job: string,
    private readonly inputs: InputManifest[],
  ) {
    const patterns = inputs.map((input) => parsePattern(input.source));
    const bases = patterns.map(({ base }) => resolveLocation(services.project.root, base));
    this.#bases = bases.filter((base) => !isRemote(base));
    this.isRemote = this.#bases.length < bases.length;
    this.#isSignalled = !this.isRemote && patterns.every(({ depth }) => depth <= 1);
  }

  isDue(now: number): boolean {
    const times = this.#bases.map((base) => timeOf(base));
    const key = times.map((time) => (Math.abs(now - time) < COARSE_TIME_MS ? `${time}?` : time)).join();
    if (key !== this.#baseTimes) this.#lookAt = 0;
    this.#baseTimes = key;
    // The second test is for a clock that was set back.
    return now >= this.#lookAt || now < this.#lookAt - LONGEST_PAUSE_MS;
  }

  /** True if it queued a run. */
  async look(): Promise<boolean> {
    const { store } = this.services;
    // A run that starts later reads whatever is there. Asked first, so that what it consumes is not offered again.
    if (await isAboutToRead(store.db, this.job, store.now())) return false;
    const began = performance.now();
    this.#pace('blind', 0);
    const hadWaiting = this.#seenAt.size > 0 || this.#outage?.hasRun === true;
    const waiting = await this.#waitingFiles(await this.#list());
    this.#outage = undefined;
    const settled = this.#settled(waiting);
    const idle = this.#isSignalled ? 'signalled' : 'blind';
    // One slow look says little: it may have loaded the S3 client, or met a stall.
    const costMs = performance.now() - began;
    this.#pace(this.#seenAt.size > 0 ? 'waiting' : idle, Math.min(costMs, this.#lastCostMs));
    this.#lastCostMs = costMs;
    // With the file that failed it taken away, or after an outage, a job needs a run to show that it is healthy again.
    const isCleared =
      hadWaiting && this.#seenAt.size === 0 && (await getJob(store.db, this.job)).consecutiveFailures > 0;
    return (settled.length > 0 || isCleared) && offerFiles(store, this.job, hashOf(settled));
  }

  #pace(pace: keyof typeof PACES, costMs: number): void {
    const { leastMs, timesCost } = PACES[pace];
    this.#lookAt = this.services.store.now() + Math.min(LONGEST_PAUSE_MS, Math.max(leastMs, costMs * timesCost));
  }

  async #list(): Promise<Listing> {
    const { project, store } = this.services;
    const began = store.now();
    try {
      return await Promise.all(
        this.inputs.map(async (input) => ({ input, files: await listFiles(project.root, input.source) })),
      );
    } catch (error) {
      this.#outage ??= { since: began, hasRun: false };
      const outage = this.#outage;
      if (store.now() - outage.since >= LONGEST_OUTAGE_MS)
        outage.hasRun ||= await offerFiles(store, this.job, `outage ${outage.since}`);
      throw error;
    }
  }

  async #waitingFiles(listing: Listing): Promise<Listing> {
    const { commit } = await findCommit(this.services.store.db, this.job);
    const hash = `${commit} ${hashOf(listing.flatMap(({ files }) => files))}`;
    if (hash === this.#consumedListing) return [];
    const data = await readJobData(this.services.store.db, this.job);
    const waiting = listing.map(({ input, files }) => ({ input, files: unseenFiles(files, input.name, data) }));
    if (waiting.every(({ files }) => files.length === 0)) this.#consumedListing = hash;
    return waiting;
  }

  /** A file dated in the future settles by being seen unchanged. */
  #settled(waiting: Listing): MatchedFile[] {
    const now = this.services.store.now();
    const earlier = this.#seenAt;
    this.#seenAt = new Map();
    return waiting.flatMap(({ input, files }) =>
      files.filter((file) => {
        const seenAt = earlier.get(keyOf(file)) ?? now;
        this.#seenAt.set(keyOf(file), seenAt);
        return now - Math.min(lastChangeOf(file), seenAt) >= input.settleMs;
      }),
    );
  }
}

/** What cannot be read is reported by the look that follows. */
function timeOf(path: string): number {
  try {
    return statSync(path, { throwIfNoEntry: false })?.ctimeMs ?? 0;
  } catch {
    return 0;
  }
}

function keyOf(file: MatchedFile): string {
  return `${file.stamp} ${file.name}`;
}

function hashOf(files: MatchedFile[]): string {
  return createHash('sha256').update(files.map(keyOf).join('\0')).digest('base64');
}
