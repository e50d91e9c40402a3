import { createHash } from 'node:crypto';
import { quantile } from '../../stats/baseline/arithmetic.js';
import { gapOf, teaches } from '../../stats/deliveries/history.js';
import { type DeliveredFile, type PastDelivery, WHOLE } from '../../stats/deliveries/model.js';

/** A file that a run reads. */
export interface ReadFile extends DeliveredFile {
  /** The latest date or time in its name, read as UTC. */
  date?: number;
  /** `restamped` has a new time and its old size, and nothing tells whether its content has changed. */
  state: 'new' | 'changed' | 'restamped' | 'known';
}

export interface Delivery extends Pick<PastDelivery, 'key' | 'at' | 'date' | 'untimed'> {
  files: ReadFile[];
  /** Whether the date tells when its rows are from. A month's folder of daily files has one date for all of them. */
  isDated: boolean;
  /** Its date has been delivered before. */
  isResent: boolean;
  /** How many usual deliveries it may hold. */
  worth: number;
}

/** Fewer than this many deliveries' worth is one delivery. */
const CATCH_UP = 1.5;

/** A file that changes within this many deliveries of its own is that delivery sent again. Later, its name may be in use anew. */
const RESENT_WITHIN = 4;

export function keyOf(parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 16);
}

/** Sorts the files that a run reads into deliveries, oldest first. Files that are nothing new are in none. */
export function findDeliveries(files: ReadFile[], past: PastDelivery[], slot: number): Delivery[] {
  return files.some(({ date }) => date !== undefined) ? byDate(files, past, slot) : byArrival(files, past, slot);
}

/** How many deliveries the time since the last one would have brought. */
export function deliveriesDue(past: PastDelivery[], slot: number): number {
  const gapMs = gapOf(past);
  const due = gapMs > 0 ? (slot - Math.max(...past.map(({ at }) => at))) / gapMs : 1;
  return due >= CATCH_UP ? due : 1;
}

function usualFiles(past: PastDelivery[]): number {
  const counts = past.filter((each) => teaches(each, WHOLE)).map(({ fileCount }) => fileCount);
  return quantile(counts, 0.5) || Number.NaN;
}

function byDate(files: ReadFile[], past: PastDelivery[], slot: number): Delivery[] {
  const groups = new Map<number, ReadFile[]>();
  for (const file of files) {
    const group = groups.get(file.date ?? 0);
    if (group) group.push(file);
    else groups.set(file.date ?? 0, [file]);
  }
  const published = past.filter(({ held }) => !held);
  const remembered = new Set(past.map(({ date }) => date));
  return [...groups]
    .sort(([a], [b]) => a - b)
    .flatMap(([date, all]): Delivery[] => {
      const isResent = all.some(({ state }) => state === 'changed' || (state === 'restamped' && remembered.has(date)));
      const added = all.filter(({ state }) => state === 'new');
      if (!isResent && added.length === 0) return [];
      const isDated = !datesAreShared(published, isResent ? [] : [date]);
      const own = isResent ? all.filter(({ state }) => isDated || state !== 'known') : added;
      const key = keyOf(own.map(({ name }) => name).sort());
      const isLatePart = !isResent && published.some((each) => each.date === date && each.key !== key);
      const share = own.length / usualFiles(past);
      const worth = isDated ? (isLatePart && share < 1 ? share : 1) : worthOf(own, past, slot);
      const at = isDated ? date : (past.find((each) => each.key === key)?.at ?? slot);
      return [{ key, at, date, files: own, isDated, isResent, worth }];
    });
}

/** Whether the latest deliveries mostly had the date of the one before. */
function datesAreShared(past: PastDelivery[], next: number[]): boolean {
  const dates = [...past.flatMap(({ date }) => date ?? []), ...next].slice(-10);
  return dates.length > 1 && new Set(dates).size <= (dates.length + 1) / 2;
}

const idOf = ({ name, stamp }: DeliveredFile): string => `${stamp} ${name}`;

function byArrival(files: ReadFile[], past: PastDelivery[], slot: number): Delivery[] {
  const byName = new Map(files.map((file) => [file.name, file]));
  const arrived = withoutTouched(
    files.filter(({ state }) => state !== 'known'),
    past,
  );
  const waiting = new Set(arrived);
  const uses = new Map<string, number>();
  for (const { name } of past.flatMap((each) => each.files)) uses.set(name, (uses.get(name) ?? 0) + 1);
  // Otherwise each delivery is written over the last, and a file with an old name is a new one.
  const namesAreNew = past.length >= 3 && [...uses.values()].filter((times) => times > 1).length <= uses.size / 10;

  const deliveries: Delivery[] = [];
  // Files that came together stay together, so that those which were blocked cannot hide among later ones.
  for (const each of past.toReversed()) {
    const present = each.files.flatMap(({ name }) => byName.get(name) ?? []);
    const stamps = new Set(each.files.map(idOf));
    const same = present.filter((file) => waiting.has(file) && stamps.has(idOf(file)));
    const isSame = same.length > 0 && (same.length === each.fileCount || each.held);
    const isUsualSize = each.fileCount < CATCH_UP * usualFiles(past);
    const isRecent = each.held || slot - each.at <= RESENT_WITHIN * gapOf(past);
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

  const groups = namesAreNew
    ? [[...waiting].filter(({ state }) => state !== 'new'), [...waiting].filter(({ state }) => state === 'new')]
    : [[], [...waiting]];
  const [old = [], fresh = []] = groups;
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
    worth: Math.min(1, 1 / usualFiles(past)) || 1,
  }));
  return [
    ...deliveries,
    ...resent,
    ...(fresh.length > 0 ? [{ ...ofNow(fresh), worth: worthOf(fresh, past, slot) }] : []),
  ];
}

/** Files that are written over for each delivery may well keep their size. Old files with new times were only touched. */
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
