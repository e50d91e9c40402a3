import type { Relation } from '../frame/relation.js';
import { toSqlType } from '../schema/column-type.js';
import { quoteName } from '../schema/quote.js';
import type { Column } from '../schema/spec.js';

/** The same rows with exactly these columns and types. A column that they lack is null. */
export function withColumns(relation: Relation, wanted: Column[]): Relation {
  const present = new Set(relation.columns.map(({ name }) => name));
  const columns = wanted.map(({ name, type }) => ({ name, type }));
  const list = columns.map(
    ({ name, type }) =>
      `CAST(${present.has(name) ? quoteName(name) : 'NULL'} AS ${toSqlType(type)}) AS ${quoteName(name)}`,
  );
  return { sql: `SELECT ${list.join(', ')} FROM (${relation.sql})`, columns };
}
