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

export interface Delivery extends Pick<PastDelivery, 'key' | 'at' | 'date'> {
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

function byArrival(files: ReadFile[], past: PastDelivery[], slot: number): Delivery[] {
  const idOf = ({ name, stamp }: DeliveredFile): string => `${stamp} ${name}`;
  const waiting = new Map(files.filter(({ state }) => state !== 'known').map((file) => [idOf(file), file]));
  const deliveries: Delivery[] = [];
  const undated = { isDated: false, isResent: false };
  // Files that came together stay together, so that those which were blocked cannot hide among later ones.
  for (const { key, at, files: then, held } of past.toReversed()) {
    const again = then.flatMap((file) => waiting.get(idOf(file)) ?? []);
    if (again.length === 0 || (again.length < then.length && !held)) continue;
    const rest =
      again.length < then.length
        ? [...waiting.values()].filter((file) => then.some(({ name }) => name === file.name))
        : again;
    for (const file of rest) waiting.delete(idOf(file));
    const earlier = past.filter((each) => each.at < at);
    deliveries.unshift({ ...undated, key, at, files: rest, worth: worthOf(rest, earlier, at) });
  }

  const rest = withoutTouched([...waiting.values()], past.at(-1));
  if (rest.length === 0) return deliveries;
  return [
    ...deliveries,
    { ...undated, key: keyOf(rest.map(idOf)), at: slot, files: rest, worth: worthOf(rest, past, slot) },
  ];
}

/** Files that are written over for each delivery may well keep their size. Old files with new times were only touched. */
function withoutTouched(files: ReadFile[], last: PastDelivery | undefined): ReadFile[] {
  if (!last) return files;
  const restamped = files.filter(({ state }) => state === 'restamped');
  const names = new Set(last.files.map(({ name }) => name));
  const areTheLast =
    names.size > 0 ? restamped.every(({ name }) => names.has(name)) : restamped.length <= last.fileCount;
  return areTheLast ? files : files.filter(({ state }) => state !== 'restamped');
}

/** More files than usual after a longer wait than usual are a catch-up. */
function worthOf(files: ReadFile[], past: PastDelivery[], slot: number): number {
  const worth = Math.min(files.length / usualFiles(past), deliveriesDue(past, slot));
  return worth >= CATCH_UP ? worth : 1;
}
