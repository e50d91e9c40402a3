import { toSqlType } from '../schema/column-type.js';
import { quoteName } from '../schema/quote.js';
import type { Column } from '../schema/spec.js';

/** Rows that the engine can read: a SELECT, and the columns that it gives. */
export interface Relation {
  sql: string;
  columns: Column[];
}

export function emptyRelation(columns: Column[]): Relation {
  const nulls = columns.map(({ name, type }) => `CAST(NULL AS ${toSqlType(type)}) AS ${quoteName(name)}`);
  return {
    sql: `SELECT ${nulls.join(', ') || 'NULL'} WHERE FALSE`,
    columns: columns.map(({ name, type }) => ({ name, type })),
  };
}
