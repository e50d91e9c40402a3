import type { Occasion, StatisticKind } from './baseline/model.js';
import type { DriftSettings } from './drift-settings.js';
import { DURATION } from './run-stats.js';
import type { Neighbours, RangedEntry } from './table/model.js';
import { RANGED } from './table/ranged.js';

/** The most statistics of a job that have a learned range, and the most that are exported. */
export const MOST_WATCHED = 300;
export const MOST_EXPORTED = 500;

export interface Chosen extends Pick<Occasion, 'rows' | 'stddev' | 'least' | 'rivals'> {
  name: string;
  value: number;
  kind: StatisticKind;
  /** Whether it gets a learned range. */
  watched: boolean;
}

/** A statistic's name taken apart. A job's own statistic has no parts. */
export interface Parts {
  source: string;
  column?: string;
  entry: RangedEntry;
}

const ENTRIES = new Map(RANGED.map((entry) => [entry.measure, entry]));

/** A run's statistics, the most telling first: those with a fixed bound, then the watched, then the rest. */
export function chooseStatistics(stats: Record<string, number>, sources: string[], drift: DriftSettings): Chosen[] {
  const values = new Map(Object.entries(stats).filter(([name, value]) => name !== DURATION && Number.isFinite(value)));
  const ranked = [...values].map(([name, value]) => {
    const parts = partsOf(name, sources);
    const neighbours: Neighbours = (measure) => values.get(name.replace(/[^.]*$/, measure));
    const usual = !parts || (parts.entry.watched?.(parts.column ?? '', neighbours) ?? false);
    const watched = isWatched(name, drift, usual);
    const group = Object.hasOwn(drift.bounds, name) ? 0 : watched ? 1 : 2;
    // A job's own statistics come after its row counts, and before those of its columns.
    const ofColumn = parts?.entry.measure === 'non_finite_rate' ? 3 : 2;
    const rank = 4 * group + (parts === undefined ? 1 : parts.column === undefined ? 0 : ofColumn);
    return {
      rank,
      chosen: { name, value, kind: kindOf(name, sources), watched, ...parts?.entry.sample?.(neighbours) },
    };
  });
  const rivals = Math.min(MOST_WATCHED, ranked.filter(({ chosen }) => chosen.watched).length);
  return ranked
    .sort((a, b) => a.rank - b.rank)
    .map(({ chosen }, place) => ({ ...chosen, rivals, watched: chosen.watched && place < MOST_WATCHED }));
}

/** `usually` is the answer for a job that does not say what to watch. */
export function isWatched(name: string, { enabled, watch, ignore }: DriftSettings, usually = true): boolean {
  return enabled && (watch ? matchesAny(name, watch) : usually) && !matchesAny(name, ignore);
}

export function kindOf(name: string, sources: string[]): StatisticKind {
  if (name === DURATION) return 'duration';
  return partsOf(name, sources)?.entry.kind ?? 'other';
}

export function partsOf(name: string, sources: string[]): Parts | undefined {
  const source = sources.find((each) => name.startsWith(`${each}.`));
  if (source === undefined) return undefined;
  const dot = name.lastIndexOf('.');
  const column = dot > source.length ? name.slice(source.length + 1, dot) : undefined;
  const entry = ENTRIES.get(name.slice(dot + 1));
  return entry && { source, column, entry };
}

/** `*` stands for any text. Nothing else is special, since a column's name may hold any character. */
export function matchesAny(name: string, patterns: string[]): boolean {
  return patterns.some((pattern) => {
    const [first = '', ...rest] = pattern.split('*');
    const last = rest.pop();
    if (last === undefined) return name === first;
    let at = name.startsWith(first) ? first.length : -1;
    for (const part of rest) {
      const found = at < 0 ? -1 : name.indexOf(part, at);
      at = found < 0 ? -1 : found + part.length;
    }
    return at >= 0 && name.slice(at).endsWith(last);
  });
}
