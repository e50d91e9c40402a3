import { PACKED_NAME } from '../formats/packing/detect-packing.js';
import { isRemote } from '../storage/location.js';
import type { Sighting } from './model.js';
import { isGone, originIn, shortStamp, timeIn } from './stamp.js';

/** The columns that a name gives, or undefined for a name that the pattern does not match. */
export type ValuesByName = (name: string) => string | undefined;

export function unpackedName(name: string): string {
  return name.replace(PACKED_NAME, '');
}

interface Traits<Each> {
  each: Each;
  unpacked: string;
  isPacked: boolean;
  time: string | undefined;
  origin: string | undefined;
  values: string | undefined;
}

type Evidence = (was: Traits<Sighting>, now: Traits<Sighting>) => boolean;

const keepsValues: Evidence = (was, now) => (was.values ?? now.values) === now.values;

/** Archives and images give many files one time, in whole seconds. That counts only if no origin tells them apart. */
const keepsTime: Evidence = (was, now) =>
  was.time === now.time && !(was.origin && now.origin && Number(now.time) % 1000 === 0);

/**
 * Why content that has left one name and is found under another is the same delivery, the strongest reason first.
 * Content alone is none: a sender can deliver the same rows again after the first file has been cleared away.
 */
const EVIDENCE: Evidence[] = [
  (was, now) => was.unpacked === now.unpacked,
  (was, now) => was.origin !== undefined && was.origin === now.origin,
  // A bucket moves an object by copying it, which gives it a new time.
  (was, now) => (isRemote(now.each.name) ? !isGone(was.each.stamp) : keepsTime(was, now)) && keepsValues(was, now),
  (was, now) => !was.isPacked && now.isPacked && keepsValues(was, now),
];

function isSame(was: Sighting, now: Sighting): boolean {
  if (was.fingerprint && now.fingerprint) return was.fingerprint === now.fingerprint;
  return shortStamp(was.stamp) === shortStamp(now.stamp);
}

/**
 * Finds the file that each earlier sighting is now, whether it was touched, renamed, moved, packed or unpacked. A file
 * is one sighting's at most. This alone decides whether a file has been seen before.
 */
export function recognise<Was extends Sighting, Now extends Sighting>(
  earlier: Was[],
  files: Now[],
  valuesByName: ValuesByName,
): Map<Was, Now> {
  const fileOf = new Map<Was, Now>();
  const unclaimed = new Map(files.map((file) => [file.name, file]));
  for (const was of earlier) {
    const file = unclaimed.get(was.name);
    if (!file || !isSame(was, file)) continue;
    fileOf.set(was, file);
    unclaimed.delete(was.name);
  }

  const traitsOf = <Each extends Sighting>(each: Each): Traits<Each> => {
    const unpacked = unpackedName(each.name);
    return {
      each,
      unpacked,
      isPacked: unpacked !== each.name,
      time: timeIn(each.stamp),
      origin: originIn(each.stamp),
      values: valuesByName(each.name),
    };
  };
  // A packed copy beside a known file is that file's, whatever else once had its content.
  const accountedFor = new Set(unclaimed.size > 0 ? [...fileOf.values()].map(packingKey) : []);
  const byContent = new Map<string, Set<Traits<Now>>>();
  for (const file of unclaimed.values()) {
    if (!file.fingerprint || accountedFor.has(packingKey(file))) continue;
    byContent.set(file.fingerprint, (byContent.get(file.fingerprint) ?? new Set<Traits<Now>>()).add(traitsOf(file)));
  }
  const left = new Set(earlier.filter((was) => !fileOf.has(was) && byContent.has(was.fingerprint)).map(traitsOf));
  for (const shows of EVIDENCE) {
    for (const was of left) {
      const alike = byContent.get(was.each.fingerprint) ?? new Set<Traits<Now>>();
      for (const now of alike) {
        if (!shows(was, now)) continue;
        fileOf.set(was.each, now.each);
        alike.delete(now);
        left.delete(was);
        break;
      }
    }
  }
  return fileOf;
}

/** Finds what a sighting has become if its content is nowhere: the file of its name, or one of the `strangers`. */
export function successors<Now extends Sighting>(files: Now[], strangers: Now[]): (was: Sighting) => Now | undefined {
  const byName = new Map(files.map((file) => [file.name, file]));
  const repacked = new Map(strangers.map((file) => [unpackedName(file.name), file]));
  const renamed = new Map(strangers.map((file) => [originIn(file.stamp), file]));
  renamed.delete(undefined);
  return ({ name, stamp }) => renamed.get(originIn(stamp)) ?? byName.get(name) ?? repacked.get(unpackedName(name));
}

/** The same for a file and its packed copy beside it, as `gzip -k` leaves them. */
export function packingKey({ name, fingerprint }: Sighting): string {
  return fingerprint ? `${fingerprint} ${unpackedName(name)}` : name;
}

/** For each file that an earlier one has the same key as, that earlier one. */
export function repeatsAmong<Each>(files: Each[], keyOf: (file: Each) => string): Map<Each, Each> {
  const firstWith = new Map<string, Each>();
  const repeats = new Map<Each, Each>();
  for (const file of files) {
    const key = keyOf(file);
    const first = firstWith.get(key);
    if (first) repeats.set(file, first);
    else firstWith.set(key, file);
  }
  return repeats;
}
