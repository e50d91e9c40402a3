import { toSqlType } from '../schema/column-type.js';
import { quoteName } from '../schema/quote.js';
import { type Query, quotedNames } from './plan.js';

/** The engine adds integers up in 128 bits, which Parquet would store as a rounded double. An overflow is an error. */
export function narrowSums(query: Query): Query {
  const columns = query.columns.map((column) => ({
    ...column,
    type: column.type.replace(/\bu?int128\b(?!:)/g, 'int64'),
  }));
  const narrowed = columns.map(({ type }, at) => type !== query.columns[at]?.type);
  if (!narrowed.includes(true)) return query;
  const terms = columns.map(({ name, type }, at) =>
    narrowed[at] ? `CAST(${quoteName(name)} AS ${toSqlType(type)}) AS ${quoteName(name)}` : quoteName(name),
  );
  return { ...query, columns, sql: `SELECT ${[...terms, ...quotedNames(query.order)].join(', ')} FROM (${query.sql})` };
}
