import { PostgresError } from '../../postgres/errors.js';
import { ONLY_READS } from '../../postgres/parse-query.js';
import type { Session } from '../../postgres/transaction.js';
import { PermanentError } from '../../support/errors.js';
import { distinctNames } from '../distinct-names.js';

/** A column of a query's result. */
export interface ResultColumn {
  name: string;
  /** Its name in `Described.from`. */
  alias: string;
  /** The built-in type of its values or their items, behind any domain. `text` for an enum, and null for any other. */
  base: string | null;
  isArray: boolean;
  /** Of a numeric, its precision and scale. -1 if it has none. */
  modifier: number;
}

export interface Described {
  /** The query as an item of a FROM. */
  from: string;
  columns: ResultColumn[];
}

/** Looks through domains, and through one array. An array that is not spelled with commas counts as no array. */
const TYPES_SQL = `with recursive walk (place, type, modifier, is_array, step) as (
    select place, type, modifier, false, 0 from unnest($1::oid[], $2::int[]) with ordinality as given (type, modifier, place)
    union all
    select place, next.oid, greatest(modifier, own.typtypmod), is_array or own.typtype <> 'd', step + 1
    from walk join pg_catalog.pg_type as own on own.oid = type
    join pg_catalog.pg_type as next on next.oid = case own.typtype when 'd' then own.typbasetype else own.typelem end
    where own.typtype = 'd' or (not is_array and next.typarray = own.oid and next.typdelim = ','))
  select distinct on (place) modifier, is_array,
    case when typtype = 'e' then 'text' when typnamespace = 'pg_catalog'::regnamespace then typname::text end as base
  from walk left join pg_catalog.pg_type on pg_type.oid = type order by place, step desc`;

const SYNTAX_ERROR = '42601';
const NOT_SUPPORTED = '0A000';
const WRITES = /\b((insert|merge)\s+into|delete\s+from|update\s[\s\S]+\sset|select\s[\s\S]+\sinto)\b/i;

/** The server refuses a write within brackets only as bad syntax, and counts its place from the start of `sql`. */
function explain(error: unknown, sql: string): unknown {
  if (!(error instanceof PostgresError)) return error;
  if ([SYNTAX_ERROR, NOT_SUPPORTED].includes(error.code ?? '') && WRITES.test(sql))
    return new PermanentError(`${error.message} ${ONLY_READS}`);
  const line = [...sql].slice(0, error.position ?? 0).filter((character) => character === '\n').length + 1;
  if (error.position && sql.includes('\n')) error.message += ` See line ${line} of the query.`;
  return error;
}

/** Finds a query's columns without running it. Its tables are locked against changes of shape from then on. */
export async function describeQuery(session: Session, query: string): Promise<Described> {
  const sql = `select * from (${query}) as query limit 0`;
  const { fields } = await session.query(sql).catch((error) => Promise.reject(explain(error, sql)));
  if (fields.length === 0) throw new PermanentError('the query gives no columns. Name some after SELECT.');
  const types = await session.query(TYPES_SQL, [
    fields.map(({ dataTypeID }) => dataTypeID),
    fields.map(({ dataTypeModifier }) => dataTypeModifier),
  ]);
  const columns = distinctNames(fields.map(({ name }) => name)).map((name, at) => {
    const { base = null, modifier, is_array } = types.rows[at] ?? {};
    return { name, alias: `c${at}`, base, isArray: is_array === 't', modifier: Number(modifier) };
  });
  return { from: `(${query}) as query (${columns.map(({ alias }) => alias).join(', ')})`, columns };
}
