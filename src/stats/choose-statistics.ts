import type { StatisticKind } from './baseline/model.js';
import type { DriftSettings } from './drift-settings.js';
import { DURATION } from './run-stats.js';

/** The most statistics of a job that have a learned range, and the most that are exported. */
export const MOST_WATCHED = 300;
export const MOST_EXPORTED = 500;

export interface Chosen {
  name: string;
  value: number;
  kind: StatisticKind;
  /** Whether it gets a learned range. */
  watched: boolean;
  /** Of the rows behind a rate or a mean. */
  rows?: number;
  stddev?: number;
}

/** A statistic's name taken apart. A job's own statistic has no parts. */
interface Parts {
  source: string;
  column?: string;
  measure: string;
}

const KINDS = new Map<string, StatisticKind>([
  ...['records_read', 'records_rejected', 'records_processed', 'records_written', 'count', 'nulls', 'outliers'].map(
    (measure) => [measure, 'count'] as const,
  ),
  ['reject_rate', 'rate'],
  ['null_rate', 'rate'],
  ['mean', 'mean'],
]);
const WATCHED_BY_DEFAULT = ['records_read', 'records_written', 'reject_rate', 'null_rate', 'mean'];
/** The last word of a column whose numbers name something or tell the time, so that their mean says nothing. */
const NO_QUANTITY =
  /(^|[^a-z])(id|key|pk|uid|code|zip|phone|seq|sequence|serial|index|offset|version|no|timestamp|ts|epoch|at|date|year|quarter|month|week|weekday|day|hour|minute)$/;

/** A run's statistics, the most telling first: those with a fixed bound, then the watched, then the rest. */
export function chooseStatistics(stats: Record<string, number>, sources: string[], drift: DriftSettings): Chosen[] {
  const values = new Map(Object.entries(stats).filter(([name, value]) => name !== DURATION && Number.isFinite(value)));
  const ranked = [...values].map(([name, value]) => {
    const parts = partsOf(name, sources);
    const wanted = drift.watch ? matchesAny(name, drift.watch) : isMeaningful(parts, values);
    const watched = drift.enabled && wanted && !matchesAny(name, drift.ignore);
    const group = Object.hasOwn(drift.bounds, name) ? 0 : watched ? 1 : 2;
    // A job's own statistics come after its row counts, and before those of its columns.
    const rank = 3 * group + (parts === undefined ? 1 : parts.column === undefined ? 0 : 2);
    return { rank, chosen: { name, value, kind: kindOf(name, sources), watched, ...sampleOf(parts, values) } };
  });
  return ranked
    .sort((a, b) => a.rank - b.rank)
    .map(({ chosen }, place) => (place < MOST_WATCHED ? chosen : { ...chosen, watched: false }));
}

export function kindOf(name: string, sources: string[]): StatisticKind {
  if (name === DURATION) return 'duration';
  return KINDS.get(partsOf(name, sources)?.measure ?? '') ?? 'other';
}

function partsOf(name: string, sources: string[]): Parts | undefined {
  const source = sources.find((each) => name.startsWith(`${each}.`));
  if (source === undefined) return undefined;
  const dot = name.lastIndexOf('.');
  const column = dot > source.length ? name.slice(source.length + 1, dot) : undefined;
  const measure = name.slice(dot + 1);
  return KINDS.has(measure) || ['stddev', 'min', 'max'].includes(measure) ? { source, column, measure } : undefined;
}

function isMeaningful(parts: Parts | undefined, values: Map<string, number>): boolean {
  if (parts === undefined) return true;
  const { source, column, measure } = parts;
  if (measure !== 'mean' || column === undefined) return WATCHED_BY_DEFAULT.includes(measure);
  const [min = 0, max = 0, count = 0] = ['min', 'max', 'count'].map((of) => values.get(`${source}.${column}.${of}`));
  const isSequence = count >= 20 && max - min + 1 === count;
  return !isSequence && !NO_QUANTITY.test(column.replace(/([a-z])([A-Z])/g, '$1_$2').toLowerCase());
}

function sampleOf(parts: Parts | undefined, values: Map<string, number>): Pick<Chosen, 'rows' | 'stddev'> {
  if (parts?.measure === 'reject_rate') return { rows: values.get(`${parts.source}.records_read`) || undefined };
  const of = (measure: string): number | undefined => values.get(`${parts?.source}.${parts?.column}.${measure}`);
  if (parts?.measure === 'null_rate') return { rows: (of('count') ?? 0) + (of('nulls') ?? 0) || undefined };
  return parts?.measure === 'mean' ? { rows: of('count') || undefined, stddev: of('stddev') } : {};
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
