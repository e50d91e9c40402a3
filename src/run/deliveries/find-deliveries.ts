import { quantile } from '../../stats/baseline/arithmetic.js';
import { gapOf } from '../../stats/deliveries/history.js';
import type { PastDelivery } from '../../stats/deliveries/model.js';
import { DAY } from '../../support/duration.js';
import { byArrival } from './by-arrival.js';
import type { Delivery, ReadFile } from './model.js';
import { keyOf, usualFiles } from './usual.js';

const MONTH = { ms: 27 * DAY, files: 20 };

type Dates = [date: number, files: ReadFile[]][];

/**
 * Sorts the files that a run reads into deliveries, oldest first. Files that are nothing new are in none. `runEveryMs`
 * is the time between the job's runs, where it is known.
 */
export function findDeliveries(files: ReadFile[], past: PastDelivery[], slot: number, runEveryMs?: number): Delivery[] {
  if (files.every(({ date }) => date === undefined)) return byArrival(files, past, slot);
  const dates = datesOf(files);
  const published = past.filter(({ held }) => !held);
  const isCoarse = published.length > 0 ? cameInSteps(published, files) : willComeInSteps(dates, runEveryMs);
  if (!isCoarse) return byDate(dates, past);
  return byArrival(files, past, slot).map((each) => ({ ...each, date: each.files.at(-1)?.date }));
}

function datesOf(files: ReadFile[]): Dates {
  const groups = new Map<number, ReadFile[]>();
  for (const file of files) {
    const group = groups.get(file.date ?? 0);
    if (group) group.push(file);
    else groups.set(file.date ?? 0, [file]);
  }
  return [...groups].sort(([a], [b]) => a - b);
}

/** Whether a date's rows have lately come in several runs: as further files, or as a file that grows. */
function cameInSteps(published: PastDelivery[], files: ReadFile[]): boolean {
  const last = published.at(-1)?.date;
  const goesOn = files.some(({ date, state }) => date === last && state === 'new');
  const dates = [...published.flatMap(({ date }) => date ?? []), ...(goesOn ? [last] : [])].slice(-10);
  const latest = published.slice(-4);
  const rewrites = latest.reduce((sum, each) => sum + Math.min(2, each.rewrites ?? 0), 0);
  const wasCoarse = last !== undefined && latest.at(-1)?.at !== last;
  const hasStopped = new Set(latest.map(({ date }) => date)).size === 4;
  return (
    (wasCoarse && !hasStopped) || rewrites > 3 || (dates.length > 1 && new Set(dates).size <= (dates.length + 1) / 2)
  );
}

/** A first run can only tell by how each date's files came, and by how often the job looks for more. */
function willComeInSteps(dates: Dates, runEveryMs = Number.POSITIVE_INFINITY): boolean {
  const gapMs = gapOf(dates.map(([at]) => ({ at })));
  const usual = (of: (files: ReadFile[]) => number): number =>
    quantile(
      dates.map(([, files]) => of(files)),
      0.5,
    );
  const spreadOf = (files: ReadFile[]): number => {
    const times = files.map(({ modifiedAt }) => modifiedAt);
    return quantile(times, 1) - quantile(times, 0);
  };
  const isMonthOfDays = gapMs >= MONTH.ms && usual(({ length }) => length) >= MONTH.files;
  return runEveryMs < gapMs / 2 && (isMonthOfDays || usual(spreadOf) > gapMs / 2);
}

function byDate(dates: Dates, past: PastDelivery[]): Delivery[] {
  const usual = usualFiles(past);
  return dates.flatMap(([date, all]): Delivery[] => {
    const earlier = past.filter((each) => each.date === date);
    const isResent = all.some(({ state }) => state === 'changed' || (state === 'restamped' && earlier.length > 0));
    const files = isResent ? all : all.filter(({ state }) => state === 'new');
    if (files.length === 0) return [];
    const key = keyOf(files.map(({ name }) => name).sort());
    const isLatePart = !isResent && earlier.some((each) => !each.held && each.key !== key);
    const share = files.length / usual;
    const before = earlier.find((each) => each.key === key);
    const rewrites = before && (before.rewrites ?? 0) + Number(isResent && !before.held && before.score <= 1);
    const worth = isLatePart && share < 1 ? share : 1;
    return [{ key, at: date, date, files, isDated: true, isResent, worth, rewrites }];
  });
}
