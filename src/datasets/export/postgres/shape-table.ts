import { checkLength, type TableName, tableSql } from '../../../postgres/table-name.js';
import type { Session } from '../../../postgres/transaction.js';
import { quoteName } from '../../../schema/quote.js';
import type { Column } from '../../../schema/spec.js';
import { postgresType } from './column-types.js';
import { columnFor, findTable, type Pairing, type Table, type TableColumn } from './table.js';

/** The columns that the export made, each with its type. Only those may be given another. */
export type MadeColumns = [name: string, type: string][];

export interface Shaped {
  table: Table;
  pairings: Pairing[];
  made: MadeColumns;
  /** It is empty, in a file that this transaction made. */
  isFresh: boolean;
}

function definitionOf({ name, type }: Column): string {
  return `${quoteName(checkLength(name))} ${postgresType(type)}`;
}

function outdated(table: Table, columns: Column[], made: Map<string, string>): Column[] {
  // The first cannot be filled frozen, and the second cannot be truncated.
  if (table.isPartitioned || table.references.length > 0) return [];
  return columns.filter(({ name, type }) => {
    const column = table.columns.find((each) => each.name === name);
    return column && !column.isUsed && column.type === made.get(name) && column.type !== postgresType(type);
  });
}

/** Makes the table, or gives it the columns that it lacks. It never loses one. */
export async function shapeTable(
  session: Session,
  { name, found, made }: { name: TableName; found: Table | undefined; made: MadeColumns },
  columns: Column[],
): Promise<Shaped> {
  const sql = tableSql(name);
  const types = new Map(found ? made : []);
  const added = columns.filter((column) => !found || !columnFor(found, column.name));
  const retyped = found ? outdated(found, columns, types) : [];
  const changes = [
    ...added.map((column) => `add ${definitionOf(column)}`),
    ...retyped.map((column) => `alter ${quoteName(column.name)} type ${postgresType(column.type)} using null`),
  ];
  if (retyped.length > 0) await session.query(`truncate ${sql}`);
  if (!found) await session.query(`create table ${sql} (${columns.map(definitionOf).join(', ')})`);
  else if (changes.length > 0) await session.query(`alter table ${sql} ${changes.join(', ')}`);
  for (const column of [...added, ...retyped]) types.set(column.name, postgresType(column.type));

  const table = found && changes.length === 0 ? found : ((await findTable(session, name)) as Table);
  return {
    table,
    pairings: columns.map((column) => ({ ...column, to: columnFor(table, column.name) as TableColumn })),
    made: [...types],
    isFresh: !found || retyped.length > 0,
  };
}
