import { getEngine } from '../frame/engine.js';
import type { Relation } from '../frame/relation.js';
import { quoteName } from '../schema/quote.js';
import type { Column, SchemaSpec } from '../schema/spec.js';
import { MOST_CATEGORIES } from './profile.js';
import type { Profile } from './profile-model.js';

// The short look rules out names and ids, so that the longer one reads only the columns that may have few values.
const ROWS_READ = [2048, 100_000];
const COLUMNS_AT_ONCE = 20;
const LONGEST_CATEGORY = 100;

/** Adds the values of the text columns that have few, from the first rows. A sensitive column is never read. */
export async function withCategories(profile: Profile, relation: Relation, schema?: SchemaSpec): Promise<Profile> {
  const sensitive = new Set(schema?.columns.filter((column) => column.sensitive).map(({ name }) => name));
  let candidates = relation.columns.filter(({ name, type }) => type === 'string' && !sensitive.has(name));
  let found = new Map<string, string[]>();
  for (const rows of ROWS_READ) {
    if (candidates.length === 0 || profile.rows === 0) break;
    found = new Map();
    // The engine's memory for one query grows with its width.
    for (let at = 0; at < candidates.length; at += COLUMNS_AT_ONCE) {
      for (const each of await categoriesOf(relation, candidates.slice(at, at + COLUMNS_AT_ONCE), rows))
        found.set(...each);
    }
    if (profile.rows <= rows) break;
    candidates = candidates.filter(({ name }) => found.has(name));
  }
  const columns = Object.entries(profile.columns).map(([name, column]) => [
    name,
    found.has(name) ? { ...column, categories: found.get(name) } : column,
  ]);
  return { ...profile, columns: Object.fromEntries(columns) };
}

async function categoriesOf(relation: Relation, columns: Column[], rows: number): Promise<Map<string, string[]>> {
  const lists = columns.map(({ name }, at) => {
    const value = `left(${quoteName(name)}, ${LONGEST_CATEGORY + 1})`;
    return `(list(DISTINCT ${value}))[:${MOST_CATEGORIES + 2}] AS c${at}`;
  });
  const first = `SELECT ${columns.map(({ name }) => quoteName(name)).join(', ')} FROM (${relation.sql}) LIMIT ${rows}`;
  const [found = {}] = await (await getEngine()).rows<Record<string, (string | null)[]>>(
    `SELECT ${lists.join(', ')} FROM (${first})`,
  );
  const few = columns.flatMap(({ name }, at) => {
    const values = (found[`c${at}`] ?? []).filter((value) => value !== null).sort();
    const isFew = values.length <= MOST_CATEGORIES && values.every((value) => value.length <= LONGEST_CATEGORY);
    return isFew ? [[name, values] as const] : [];
  });
  return new Map(few);
}
