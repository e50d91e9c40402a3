import { distinctNames } from '../formats/distinct-names.js';
import type { LoadedColumn } from '../formats/loaded-file.js';
import { matchNames } from '../formats/match-names.js';
import { getEngine } from '../frame/engine.js';
import { exactCast } from '../frame/values/exact-cast.js';
import { toSqlType } from '../schema/column-type.js';
import { commonType, roomyNumber } from '../schema/common-type.js';
import { quoteName } from '../schema/quote.js';
import { FAULT_TYPE } from './describe-row.js';
import { FAULT, KEY, type Part, SOURCE } from './part.js';

interface UnitedColumn extends LoadedColumn {
  /** What it is in each part that has it. */
  members: Map<Part, LoadedColumn>;
}

/** The parts one after another. Columns are matched by name, and get a type that holds every value of each. */
export async function unite(parts: Part[]): Promise<Part> {
  const [only] = parts;
  if (only && parts.length === 1) return only;
  const columns = matchColumns(parts);
  for (const column of columns) if (await losesValues(column)) column.type = 'string';
  const select = (part: Part, keyed: boolean): string => {
    const values = columns.map(({ name, type, members }) => {
      const member = members.get(part);
      const value = member
        ? exactCast(quoteName(member.name), member.type, { type }).value
        : `CAST(NULL AS ${toSqlType(type)})`;
      return `${value} AS ${quoteName(name)}`;
    });
    return `SELECT ${[...values, SOURCE, KEY, FAULT].join(', ')} FROM (${part.sql(keyed)})`;
  };
  return {
    sql: (keyed) => parts.map((part) => select(part, keyed)).join(' UNION ALL '),
    columns: columns.map(({ members, ...column }) => ({
      ...column,
      noNulls: parts.every((part) => members.get(part)?.noNulls),
    })),
    mayFault: parts.some(({ mayFault }) => mayFault),
    tables: parts.flatMap(({ tables }) => tables),
  };
}

/** Copies a part's rows into one table, in place of the tables and files that they came from. */
export async function store(part: Part): Promise<Part> {
  const engine = await getEngine();
  const table = engine.uniqueName('rows');
  await engine.run(
    `CREATE TABLE ${table} AS SELECT * ${part.mayFault ? '' : `EXCLUDE (${FAULT}) `}FROM (${part.sql(true)})`,
  );
  for (const old of part.tables) await engine.run(`DROP TABLE ${old}`);
  const sql = `SELECT *${part.mayFault ? '' : `, CAST(NULL AS ${FAULT_TYPE}) AS ${FAULT}`} FROM ${table}`;
  return { ...part, sql: () => sql, tables: [table] };
}

function matchColumns(parts: Part[]): UnitedColumn[] {
  const columns: UnitedColumn[] = [];
  for (const part of parts) {
    const matches = matchNames(
      part.columns.map(({ name }) => name),
      columns.map(({ name }) => name),
    );
    part.columns.forEach((member, at) => {
      const column = matches[at]?.map((match) => columns[match]).find((each) => !each?.members.has(part));
      if (!column) {
        columns.push({ ...member, members: new Map([[part, member]]) });
        return;
      }
      column.members.set(part, member);
      if (member.empty) return;
      column.type = column.empty ? member.type : commonType(column.type, member.type, roomyNumber);
      column.empty = false;
    });
  }
  const names = distinctNames(columns.map(({ name }) => name));
  return columns.map((column, at) => ({ ...column, name: names[at] ?? column.name }));
}

/** As float64 would lose the last digit of a long integer. */
async function losesValues({ type, members }: UnitedColumn): Promise<boolean> {
  const tests = [...members].flatMap(([part, member]) => {
    const { fails } = exactCast(quoteName(member.name), member.type, { type });
    return fails && !member.empty ? [`SELECT 1 FROM (${part.sql(false)}) WHERE ${fails}`] : [];
  });
  return tests.length > 0 && (await (await getEngine()).rows(`${tests.join(' UNION ALL ')} LIMIT 1`)).length > 0;
}
