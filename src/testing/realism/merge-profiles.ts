import { isDeepStrictEqual } from 'node:util';
import { looseName } from '../../formats/match-names.js';
import { isNumeric } from '../../schema/column-type.js';
import type { ColumnProfile, Profile } from '../../stats/profile-model.js';
import type { SensitiveColumns } from '../sensitive-columns.js';
import type { SavedColumn, SavedInput } from './saved-profile.js';

const MOST_CATEGORIES = 30;

export interface MergeOptions {
  /** Their values stay out. */
  sensitive: SensitiveColumns;
  /** What was saved before, whose `ignore` and `cover` lists are carried over. */
  earlier?: SavedInput;
}

/** What an input looks like over several runs, newest first. The newest alone tells its columns and their types. */
export function mergeProfiles(runs: Profile[], { sensitive, earlier }: MergeOptions): SavedInput {
  const columns = Object.keys(runs[0]?.columns ?? {}).map((name): SavedColumn => {
    const all = runs.flatMap((run) => (Object.hasOwn(run.columns, name) && run.columns[name]) || []);
    // Nulls say nothing of a type.
    const type = all.find(({ count }) => count > 0)?.type;
    const filled = all.filter((column) => column.count > 0 && isAlike(column.type, type));
    const values = type === undefined || sensitive.has(looseName(name)) ? {} : valuesOf(filled, type);
    const column = { name, type, nulls: all.some(({ nulls }) => nulls > 0), ...values };
    const cover = toCover(
      column,
      earlier?.columns.find((each) => each.name === name),
    );
    return cover.length > 0 ? { ...column, cover } : column;
  });
  return { ignore: earlier?.ignore ?? [], columns };
}

/** Whole numbers in a text file are read as integers or floats by the luck of one delivery. */
export function isAlike(a: string, b: string | undefined): boolean {
  return a === b || (b !== undefined && isNumeric(a) && isNumeric(b));
}

/** Times have no range here: real ones move on every day, and those of a test do not. */
function valuesOf(columns: ColumnProfile[], type: string): Partial<SavedColumn> {
  if (isNumeric(type)) {
    const bounds = columns.flatMap(({ min, max }) => [min ?? [], max ?? []].flat());
    bounds.sort((a, b) => Number(a) - Number(b));
    return { min: bounds[0], max: bounds.at(-1) };
  }
  if (columns.some(({ categories }) => !categories)) return {};
  const categories = [...new Set(columns.flatMap((column) => column.categories ?? []))].sort();
  const count = columns.reduce((sum, column) => sum + column.count, 0);
  // Values that do not repeat are names or ids of a small delivery.
  return categories.length <= Math.min(MOST_CATEGORIES, count / 2) ? { categories } : {};
}

/** Nulls, and the categories that are new since the first profile: the changes that no test was written for. */
function toCover(now: SavedColumn, before: SavedColumn | undefined): (string | null)[] {
  const isWanted = (value: string | null): boolean => {
    if (before?.cover?.includes(value)) return true;
    return value === null ? !before?.nulls : before?.categories?.includes(value) === false;
  };
  return [...(now.nulls ? [null] : []), ...(now.categories ?? [])].filter(isWanted);
}

/** For the one who saves a profile: how production has changed since the last. */
export function describeChanges(before: SavedInput, now: SavedInput): string[] {
  const gone = before.columns.filter((old) => !now.columns.some(({ name }) => name === old.name));
  const changed = now.columns.flatMap((column) => {
    const old = before.columns.find(({ name }) => name === column.name);
    if (!old) return `column "${column.name}" is new`;
    const show = (value: unknown): string => JSON.stringify(value) ?? 'none';
    return (['type', 'nulls', 'min', 'max', 'categories'] as const)
      .filter((key) => !isDeepStrictEqual(old[key], column[key]))
      .map((key) => `column "${column.name}": ${key} ${show(old[key])} → ${show(column[key])}`);
  });
  return [...gone.map(({ name }) => `column "${name}" is gone`), ...changed];
}
