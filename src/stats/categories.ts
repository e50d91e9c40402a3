import type { Relation } from '../frame/relation.js';
import { quoteName } from '../schema/quote.js';
import type { Column, SchemaSpec } from '../schema/spec.js';
import { profileRelation } from './profile.js';
import type { Profile } from './profile-model.js';

// The short look rules out names and ids, so that the longer one reads only the columns that may have few values.
const ROWS_READ = [2048, 100_000];
const LONGEST_CATEGORY = 100;

/** Adds the values of the text columns that have few, from the first rows. A sensitive column is never read. */
export async function withCategories(profile: Profile, relation: Relation, schema?: SchemaSpec): Promise<Profile> {
  const sensitive = new Set(schema?.columns.filter((column) => column.sensitive).map(({ name }) => name));
  let candidates = relation.columns.filter(({ name, type }) => type === 'string' && !sensitive.has(name));
  let found = new Map<string, string[]>();
  for (const rows of ROWS_READ) {
    if (candidates.length === 0 || profile.rows === 0) break;
    found = await categoriesOf(relation, candidates, rows);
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
  const sql = `SELECT ${columns.map(({ name }) => quoteName(name)).join(', ')} FROM (${relation.sql}) LIMIT ${rows}`;
  const profile = await profileRelation({ sql, columns }, { detailed: true });
  const few = Object.entries(profile.columns).flatMap(([name, { count, categories }]) => {
    const values = count === 0 ? [] : categories;
    return values?.every((value) => value.length <= LONGEST_CATEGORY) ? [[name, values] as const] : [];
  });
  return new Map(few);
}
