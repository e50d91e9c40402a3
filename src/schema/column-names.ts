import { found, TidemarkError } from '../support/errors.js';
import { didYouMean } from './nearest-name.js';
import type { Column } from './spec.js';

/** The engine ignores the case of ASCII letters in names, and of no others. */
export function foldName(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

/** The column with exactly that name. */
export function columnNamed<C extends Column>(columns: C[], name: string): C {
  const column = columns.find((each) => each.name === name);
  if (column) return column;
  if (typeof name !== 'string') throw new TidemarkError(`expected each column's name as text, found ${typeof name}.`);
  throw noSuchColumn(name, columns);
}

export function noSuchColumn(name: string, columns: Column[]): TidemarkError {
  const among = columns.map((each) => each.name);
  const error = new TidemarkError(`there is no column "${name}" ${found(among)}.${didYouMean(name, among)}`);
  return Object.assign(error, { missingColumn: { name, among } });
}

/** Refuses names that the engine could not tell apart. */
export function checkNames(names: string[]): void {
  if (names.length === 0) throw new TidemarkError('at least one column is needed.');
  const seen = new Map<string, string>();
  for (const name of names) {
    if (name === '' || name.includes('\0')) throw new TidemarkError(`${JSON.stringify(name)} cannot name a column.`);
    const earlier = seen.get(foldName(name));
    if (earlier === name) throw new TidemarkError(`two columns are named "${name}". Rename or drop one.`);
    if (earlier) {
      throw new TidemarkError(`the columns "${earlier}" and "${name}" differ only in case. Rename or drop one.`);
    }
    seen.set(foldName(name), name);
  }
}
