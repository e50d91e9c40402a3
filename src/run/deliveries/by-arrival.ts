import { sizeIn } from '../../datasets/stamp.js';
import { gapOf } from '../../stats/deliveries/history.js';
import type { DeliveredFile, PastDelivery } from '../../stats/deliveries/model.js';
import type { Delivery, ReadFile } from './model.js';
import { CATCH_UP, deliveriesDue, keyOf, usualFiles } from './usual.js';

/**
 * A file that changes within this many deliveries of its own is that one sent again. Later, its name may be in use
 * anew.
 */
const RESENT_WITHIN = 4;

const idOf = ({ name, stamp }: DeliveredFile): string => `${stamp} ${name}`;

/** Where no date tells, the files that a run finds together are a delivery. */
export function byArrival(files: ReadFile[], past: PastDelivery[], slot: number): Delivery[] {
  const byName = new Map(files.map((file) => [file.name, file]));
  const arrived = withoutTouched(
    files.filter(({ state }) => state !== 'known'),
    past,
  );
  const waiting = new Set(arrived);
  const uses = new Map<string, number>();
  for (const { name } of past.flatMap((each) => each.files)) uses.set(name, (uses.get(name) ?? 0) + 1);
  // Otherwise each delivery is written over the last, and a file with an old name is a new one.
  const reused =
    [...uses.values()].filter((times) => times > 1).length + past.filter(({ rewrites }) => rewrites).length;
  const namesAreNew = past.length >= 3 && reused <= uses.size / 10;

  const [usual, gapMs] = [usualFiles(past), gapOf(past)];
  const deliveries: Delivery[] = [];
  // Files that came together stay together, so that those which were blocked cannot hide among later ones.
  for (const each of past.toReversed()) {
    const renamed = ({ stamp }: DeliveredFile): ReadFile | undefined =>
      each.held ? [...waiting].find((file) => file.state === 'new' && sizeIn(file.stamp) === sizeIn(stamp)) : undefined;
    const present = [...new Set(each.files.flatMap((file) => byName.get(file.name) ?? renamed(file) ?? []))];
    const stamps = new Map(each.files.map(({ name, stamp }) => [name, stamp]));
    const same = present.filter((file) => waiting.has(file) && (stamps.get(file.name) ?? file.stamp) === file.stamp);
    const isSame = same.length > 0 && (same.length === each.fileCount || each.held);
    const isUsualSize = each.fileCount < CATCH_UP * usual;
    const isRecent = each.held || slot - each.at <= RESENT_WITHIN * gapMs;
    const isResent =
      namesAreNew && isUsualSize && isRecent && present.some((file) => waiting.has(file) && uses.get(file.name) === 1);
    if (!isSame && !isResent) continue;
    for (const file of present) waiting.delete(file);
    const worth = worthOf(
      present,
      past.filter(({ at }) => at < each.at),
      each.at,
    );
    deliveries.unshift({ key: each.key, at: each.at, files: present, isDated: false, isResent: false, worth });
  }

  const isOld = ({ state }: ReadFile): boolean => namesAreNew && state !== 'new';
  const old = [...waiting].filter(isOld);
  const fresh = [...waiting].filter((file) => !isOld(file));
  const ofNow = (own: ReadFile[]): Delivery => ({
    key: keyOf(own.map(idOf)),
    at: slot,
    files: own,
    isDated: false,
    isResent: false,
    worth: 1,
  });
  // Nothing tells when these were first delivered, or with which others.
  const resent = old.map((file) => ({
    ...ofNow([file]),
    isResent: true,
    untimed: true,
    worth: Math.min(1, 1 / usual) || 1,
  }));
  return [
    ...deliveries,
    ...resent,
    ...(fresh.length > 0 ? [{ ...ofNow(fresh), worth: worthOf(fresh, past, slot) }] : []),
  ];
}

/**
 * Files that are written over for each delivery may well keep their size. Old files with new times were only touched.
 */
function withoutTouched(files: ReadFile[], past: PastDelivery[]): ReadFile[] {
  const last = past.at(-1);
  if (!last) return files;
  const held = new Set(past.flatMap((each) => (each.held ? each.files.map(idOf) : [])));
  const restamped = files.filter((file) => file.state === 'restamped' && !held.has(idOf(file)));
  const names = new Set(last.files.map(({ name }) => name));
  const areTheLast =
    names.size > 0 ? restamped.every(({ name }) => names.has(name)) : restamped.length <= last.fileCount;
  return areTheLast ? files : files.filter((file) => file.state !== 'restamped' || held.has(idOf(file)));
}

/** More files than usual after a longer wait than usual are a catch-up. */
function worthOf(files: ReadFile[], past: PastDelivery[], slot: number): number {
  const worth = Math.min(files.length / usualFiles(past), deliveriesDue(past, slot));
  return worth >= CATCH_UP ? worth : 1;
}
