import { isNumeric, kindOf } from './column-type.js';
import type { ColumnSpec, SchemaSpec } from './spec.js';
import { uniqueKeysOf } from './violations.js';
import { widens } from './widens.js';

/**
 * `backward`: the new version takes the old one's rows. `forward`: the old version takes the new one's. `full`: both.
 * A transitive rule holds for every earlier version, not only the last.
 */
export const COMPATIBILITIES = [
  'backward',
  'forward',
  'full',
  'backward-transitive',
  'forward-transitive',
  'full-transitive',
  'none',
] as const;

export type Compatibility = (typeof COMPATIBILITIES)[number];

export interface Labelled {
  /** What messages call the schema, such as `version 2`. */
  label: string;
  spec: SchemaSpec;
}

/** How a new version breaks the rule. `earlier` is oldest first. */
export function breakingChanges(earlier: Labelled[], next: Labelled, rule: Compatibility): string[] {
  const [direction, transitive] = rule.split('-');
  return (transitive ? earlier : earlier.slice(-1)).flatMap((old) => [
    ...(direction === 'backward' || direction === 'full' ? misfits(old, next) : []),
    ...(direction === 'forward' || direction === 'full' ? misfits(next, old) : []),
  ]);
}

/** Why a row that keeps the writer's schema may fail the reader's. */
function misfits(writer: Labelled, reader: Labelled): string[] {
  const written = new Map(writer.spec.columns.map((column) => [column.name, column]));
  const ofColumns = reader.spec.columns.flatMap((read) =>
    demands(written.get(read.name), read).map(([wanted, given]) => [`column "${read.name}" ${wanted}`, given]),
  );
  const kept = new Set(writer.spec.rules.map(({ sql }) => sql));
  const ofRules = reader.spec.rules.filter(({ sql }) => !kept.has(sql)).map(({ name }) => [`rule "${name}" holds`]);
  const ofKeys = uniqueKeysOf(reader.spec)
    .filter((key) => key.every((name) => written.has(name)))
    .filter((key) => !uniqueKeysOf(writer.spec).some((known) => known.every((name) => key.includes(name))))
    .map((key) => [`(${key.join(', ')}) is unique`]);
  return [...ofColumns, ...ofRules, ...ofKeys].map(
    ([wanted, given = 'not']) => `${wanted} in ${reader.label}, but ${given} in ${writer.label}`,
  );
}

/** What the reader asks of a column, and what the writer gives instead. */
type Demand = [wanted: string, given?: string];

function demands(written: ColumnSpec | undefined, read: ColumnSpec): Demand[] {
  if (!written) return read.nullable ? [] : [['is required', 'absent']];
  if (!widens(written.type, read.type)) return [[`is ${read.type}`, written.type]];
  const unmet: Demand[] = [];
  if (written.nullable && !read.nullable) unmet.push(['is required', 'nullable']);
  if (!staysWithin(written, read, 'min')) unmet.push([`is at least ${read.min}`]);
  if (!staysWithin(written, read, 'max')) unmet.push([`is at most ${read.max}`]);
  if (read.pattern !== undefined && read.pattern !== written.pattern) unmet.push([`matches ${read.pattern}`]);
  if (read.format !== written.format && read.format) unmet.push([`is spelled ${read.format}`, written.format]);
  return [...unmet, ...refusedValues(written, read)];
}

function refusedValues(written: ColumnSpec, { oneOf, type }: ColumnSpec): Demand[] {
  if (!oneOf) return [];
  const refused = written.oneOf?.filter((value) => !oneOf.some((each) => compare(each, value, type) === 0));
  if (refused?.length === 0) return [];
  return [[`is one of ${oneOf.join(', ')}`, refused ? `may be ${refused.join(', ')}` : 'may be anything']];
}

function staysWithin(written: ColumnSpec, read: ColumnSpec, bound: 'min' | 'max'): boolean {
  if (read[bound] === undefined) return true;
  const isInside = (value: unknown): boolean =>
    value !== undefined && compare(value, read[bound], read.type) * (bound === 'min' ? 1 : -1) >= 0;
  return isInside(written[bound]) || (written.oneOf?.every(isInside) ?? false);
}

function compare(a: unknown, b: unknown, type: string): number {
  const [left, right] = [comparable(a, type), comparable(b, type)];
  return left < right ? -1 : Number(left > right);
}

function comparable(value: unknown, type: string): bigint | number | string {
  const text = String(value);
  if (isNumeric(type)) return /^-?\d+$/.test(text) ? BigInt(text) : Number(text);
  // Without a zone, JavaScript would read a time of day as local.
  return kindOf(type) === 'temporal' ? Date.parse(/[T ][\d:.]+$/.test(text) ? `${text}Z` : text) : text;
}
