import { storageFor } from '../storage/storage.js';
import type { Clock } from '../support/clock.js';
import type { MatchedFile } from './listing.js';
import { stampOf } from './stamp.js';

export interface Settling {
  settleMs: number;
  /** How long to go on waiting for files that change. With 0, each gets one chance. */
  patienceMs: number;
  clock: Clock;
  signal: AbortSignal;
}

/** A writer may date a file back while it is still writing, and some file systems keep no time but that one. */
export function lastChangeOf({ modifiedAt, changedAt }: MatchedFile): number {
  return Math.max(modifiedAt, changedAt);
}

/** The file as it is now, or null if it is gone. */
export async function lookAgain(file: MatchedFile): Promise<MatchedFile | null> {
  const now = await (await storageFor(file.location)).stat(file.location);
  return now && { ...file, ...now, stamp: stampOf(now) };
}

/** Waits until the files have been left alone for the settling time. Those that vanish are in neither list. */
export async function settle(
  files: MatchedFile[],
  { settleMs, patienceMs, clock, signal }: Settling,
): Promise<{ settled: MatchedFile[]; changing: MatchedFile[] }> {
  // A time in the future, from another machine's clock, counts as now.
  const waitFor = (file: MatchedFile): number => Math.min(settleMs, lastChangeOf(file) + settleMs - clock.now());
  const settled: MatchedFile[] = [];
  let changing = files;
  let waited = 0;
  do {
    const young: MatchedFile[] = [];
    for (const file of changing) (waitFor(file) > 0 ? young : settled).push(file);
    const wait = young.reduce((longest, file) => Math.max(longest, waitFor(file)), 0);
    if (wait > 0) await clock.sleep(wait, signal);
    signal.throwIfAborted();
    waited += wait;
    changing = [];
    for (const file of young) {
      const now = await lookAgain(file);
      if (now) (now.stamp === file.stamp ? settled : changing).push(now);
    }
  } while (changing.length > 0 && waited < patienceMs);
  return { settled, changing };
}
