import { isRemote } from '../storage/location.js';
import type { StoredFile } from '../storage/model.js';
import type { Restamp, Sighting } from './model.js';

const GONE = 'gone';

/** `SIZE@TIME@REVISION@ORIGIN`. A file that keeps it need not be read to know that its content is the same. */
export function stampOf({ size, modifiedAt, revision, origin }: StoredFile): string {
  // Whole milliseconds, since copies and restores keep no more.
  return `${size}@${Math.round(modifiedAt)}@${revision}@${origin}`;
}

/** What a rename, a change of rights and a restore leave as it was. Format 4 stored no more. */
export function shortStamp(stamp: string): string {
  return stamp.split('@', 2).join('@');
}

export function sizeIn(stamp: string): number {
  return Number.parseInt(stamp, 10);
}

export function timeIn(stamp: string): string | undefined {
  return stamp.split('@')[1];
}

export function originIn(stamp: string): string | undefined {
  return stamp.split('@')[3] || undefined;
}

/** The record of a file that a run did not find. In a bucket, only what has just gone can have been moved. */
export function asGone<Was extends Sighting>(was: Was): Was {
  return isRemote(was.name) && was.stamp ? { ...was, stamp: goneStamp(was.stamp) } : was;
}

function goneStamp(stamp: string): string {
  return `${shortStamp(stamp)}@${GONE}`;
}

export function isGone(stamp: string): boolean {
  return stamp.endsWith(GONE);
}

/**
 * An earlier stamp with no revision will do if the file's time is that of its last change, or if that change came
 * before the job last published. Otherwise an upgrade would read every file that was ever moved into place.
 */
export function isUnchanged(earlier: string, file: StoredFile & { stamp: string }, publishedAt: number): boolean {
  if (earlier === file.stamp) return true;
  const isTrusted = file.changedAt === file.modifiedAt || file.changedAt < publishedAt;
  return isTrusted && [shortStamp(file.stamp), goneStamp(file.stamp)].includes(earlier);
}

/** The change from one record to the other, if there is any. */
export function restamp(of: Restamp['of'], was: Sighting, now: Sighting | undefined): Restamp[] {
  const isSame = now?.name === was.name && now.stamp === was.stamp && now.fingerprint === was.fingerprint;
  return isSame ? [] : [{ of, was, now }];
}
