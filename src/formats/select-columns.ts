import type { Relation } from '../frame/relation.js';
import { quoteName } from '../schema/quote.js';
import type { Column } from '../schema/spec.js';

/** Some of a SELECT's columns. With none, the rows can still be counted. */
export function selectColumns(sql: string, columns: Column[]): Relation {
  const names = columns.map(({ name }) => quoteName(name)).join(', ') || 'NULL';
  return { sql: `SELECT ${names} FROM (${sql})`, columns: columns.map(({ name, type }) => ({ name, type })) };
}
