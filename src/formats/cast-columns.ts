import type { Relation } from '../frame/relation.js';
import { replaceTypes, toSqlType } from '../schema/column-type.js';
import { quoteName } from '../schema/quote.js';
import type { ColumnType } from '../schema/spec.js';

/**
 * The relation with each column stored exactly as its type says: several of the engine's types share one name.
 * `standIns` replaces the types that a format lacks, at any depth.
 */
export function castColumns({ sql, columns }: Relation, standIns: Record<ColumnType, ColumnType> = {}): Relation {
  if (columns.length === 0) return { sql, columns };
  const cast = columns.map(({ name, type }) => ({
    name,
    type: replaceTypes(type, (plain) => standIns[plain] ?? plain),
  }));
  const list = cast.map(({ name, type }) => `CAST(${quoteName(name)} AS ${toSqlType(type)}) AS ${quoteName(name)}`);
  return { sql: `SELECT ${list.join(', ')} FROM (${sql})`, columns: cast };
}
