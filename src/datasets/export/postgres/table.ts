import { createHash } from 'node:crypto';
import { type TableName, tableSql } from '../../../postgres/table-name.js';
import type { Session } from '../../../postgres/transaction.js';
import { foldName } from '../../../schema/column-names.js';
import type { Column } from '../../../schema/spec.js';
import { PermanentError } from '../../../support/errors.js';

export interface TableColumn {
  number: number;
  name: string;
  /** As the server spells it. Of a domain, the type beneath it. */
  type: string;
  /** A view or the like rests on it, so its type cannot change. */
  isUsed: boolean;
}

export interface Table {
  /** Its name with its schema, quoted. */
  sql: string;
  isPartitioned: boolean;
  /** It has no trigger, rule, policy or child, so a statement does to it just what it says. */
  isPlain: boolean;
  columns: TableColumn[];
  /** The foreign keys that point at it. One that `cascades` changes its own rows when ours are deleted. */
  references: { from: string; columns: number[]; cascades: boolean }[];
}

/** A column of the dataset, and the table's column that takes it. */
export interface Pairing extends Column {
  to: TableColumn;
}

/**
 * Stands for a table's rows. Each row has the number of the transaction that wrote it, so the sum of those changes with
 * any insert, update or delete, and with no vacuum.
 */
export interface Tally {
  rows: number;
  writers: bigint;
}

export const NO_ROWS: Tally = { rows: 0, writers: 0n };

const COLUMNS = `with recursive typed as (
    select attnum, attname, atttypid as id, atttypmod as modifier, '' as brackets
    from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped
    union all
    select attnum, attname, case when typtype = 'd' then typbasetype else typelem end,
      greatest(modifier, typtypmod), case when typtype = 'd' then brackets else '[]' end
    from typed join pg_type on oid = id where typtype = 'd' or typcategory = 'A' and typelem <> 0)
  select json_agg(json_build_object('number', attnum, 'name', attname, 'type', format_type(id, modifier) || brackets,
    'isUsed', exists (select from pg_depend where refclassid = 'pg_class'::regclass and refobjid = c.oid
      and refobjsubid = attnum and deptype = 'n' and classid <> 'pg_constraint'::regclass)) order by attnum)
  from typed join pg_type on oid = id where not (typtype = 'd' or typcategory = 'A' and typelem <> 0)`;

const REFERENCES = `select json_agg(json_build_object('from', conrelid::regclass, 'columns', confkey,
    'cascades', confdeltype not in ('a', 'r')) order by oid)
  from pg_constraint where confrelid = c.oid`;

/** The name with the schema that the table is in, or would be made in. */
export async function qualify(session: Session, table: TableName): Promise<TableName> {
  if (table.schema) return table;
  const { rows } = await session.query(
    `select coalesce((select nspname from pg_class c join pg_namespace n on n.oid = relnamespace
       where c.oid = to_regclass($1)), current_schema()) as schema`,
    [tableSql(table)],
  );
  return { ...table, schema: rows[0]?.schema ?? 'public' };
}

export async function findTable(session: Session, name: TableName): Promise<Table | undefined> {
  const { rows } = await session.query(
    `select relkind, not (relhastriggers or relhasrules or relrowsecurity or relhassubclass) as plain,
       (${COLUMNS}) as columns, (${REFERENCES}) as keys
     from pg_class c join pg_namespace n on n.oid = relnamespace where nspname = $1 and relname = $2`,
    [name.schema, name.name],
  );
  const [row] = rows;
  if (!row) return undefined;
  if (row.relkind !== 'r' && row.relkind !== 'p') {
    throw new PermanentError(`${tableSql(name)} is a view or some other thing that is no table. Export to a table.`);
  }
  return {
    sql: tableSql(name),
    isPartitioned: row.relkind === 'p',
    isPlain: row.plain === 't',
    columns: JSON.parse(row.columns ?? '[]'),
    references: JSON.parse(row.keys ?? '[]'),
  };
}

/** A table that was made without quotes has its names in lower case. */
export function columnFor({ columns }: Table, name: string): TableColumn | undefined {
  return columns.find((each) => each.name === name) ?? columns.find((each) => foldName(each.name) === foldName(name));
}

/** Tallies the rows of a statement that gives `age(xmin) as age`. An `xmin` itself cannot be added up. */
export async function tallyOf(session: Session, statement: string): Promise<Tally> {
  const { rows } = await session.query(
    `with found as (${statement})
     select count(*) as rows, count(*)::numeric * (age('3'::xid) + 3::bigint) - coalesce(sum(age), 0) as writers from found`,
  );
  return { rows: Number(rows[0]?.rows), writers: BigInt(rows[0]?.writers ?? 0) };
}

export function tallyTable(session: Session, { sql }: Table): Promise<Tally> {
  return tallyOf(session, `select age(xmin) as age from ${sql}`);
}

/** Differs once the table's rows or columns have been changed. Transaction numbers wrap around at 32 bits. */
export function fingerprintOf({ columns }: Table, { rows, writers }: Tally): string {
  const shape = columns.map(({ number, name, type }) => [number, name, type]);
  const facts = JSON.stringify([shape, rows, String(BigInt.asUintN(32, writers))]);
  return createHash('sha256').update(facts).digest('base64url');
}
