import type { StoredFile } from '../storage/model.js';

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

/** The stamp of a file that a run did not find. */
export function goneStamp(stamp: string): string {
  return `${shortStamp(stamp)}@${GONE}`;
}

export function isGone(stamp: string): boolean {
  return stamp.endsWith(GONE);
}

/** Where the earlier stamp has no revision, the time stands in for one if it is that of the file's last change. */
export function isUnchanged(earlier: string, file: StoredFile & { stamp: string }): boolean {
  if (earlier === file.stamp) return true;
  return file.changedAt === file.modifiedAt && [shortStamp(file.stamp), goneStamp(file.stamp)].includes(earlier);
}
