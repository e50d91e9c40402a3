import type { Relation } from '../frame/relation.js';
import { fieldsOf, itemTypeOf, structType, toSqlType } from '../schema/column-type.js';
import { quoteName } from '../schema/quote.js';
import type { ColumnType } from '../schema/spec.js';

/**
 * The relation with each column stored exactly as its type says: several of the engine's types share one name.
 * `standIns` replaces the types that a format lacks, at any depth.
 */
export function castColumns({ sql, columns }: Relation, standIns: Record<ColumnType, ColumnType> = {}): Relation {
  const replace = (type: ColumnType): ColumnType => {
    const [item, fields, entry] = [itemTypeOf(type), fieldsOf(type), entryOf(type)];
    if (item) return `list<${replace(item)}>`;
    if (fields) return structType(fields.map((field) => ({ name: field.name, type: replace(field.type) })));
    if (entry) return `map<${entry.map(replace).join(', ')}>`;
    return standIns[type] ?? type;
  };
  if (columns.length === 0) return { sql, columns };
  const cast = columns.map(({ name, type }) => ({ name, type: replace(type) }));
  const list = cast.map(({ name, type }) => `CAST(${quoteName(name)} AS ${toSqlType(type)}) AS ${quoteName(name)}`);
  return { sql: `SELECT ${list.join(', ')} FROM (${sql})`, columns: cast };
}

/** The types of a map's keys and values, or undefined if the type is no map. */
export function entryOf(type: ColumnType): [key: ColumnType, value: ColumnType] | undefined {
  const pair = /^map<(.+)>$/s.exec(type)?.[1];
  const key = pair && fieldsOf(`struct<key: ${pair}>`)?.[0]?.type;
  return pair && key ? [key, pair.slice(key.length + 1).trim()] : undefined;
}
