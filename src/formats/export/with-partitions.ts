import { getEngine } from '../../frame/engine.js';
import type { Relation } from '../../frame/relation.js';
import { quoteName } from '../../schema/quote.js';
import type { Column } from '../../schema/spec.js';
import { found, TidemarkError } from '../../support/errors.js';
import { castColumns } from '../cast-columns.js';
import { partitionPath } from './partition-path.js';
import { textOf } from './text-sql.js';

interface Partition {
  path: string;
  values: (string | null)[];
  /** Without the partition columns. Absent if the partition has none. */
  rows?: Relation;
}

const MOST_PARTITIONS = 100_000;

/** Lends the partitions that occur in `named`, each with its rows of `relation` in their order. */
export async function withPartitions(
  relation: Relation,
  { partitionBy, named }: { partitionBy: string[]; named: Relation },
  use: (partitions: Partition[]) => Promise<void>,
): Promise<void> {
  const engine = await getEngine();
  const { keys, rest } = splitColumns(relation.columns, partitionBy);
  const keyOfRow = `CAST(to_json([${keys.map(({ name, type }) => textOf(quoteName(name), type)).join(', ')}]) AS VARCHAR)`;
  const list = rest.map(({ name }) => quoteName(name)).join(', ');
  const sorted = engine.uniqueName('tidemark_sorted');
  const [index, key, number, position] = ['index', 'key', 'number', 'position'].map((part) => `${sorted}_${part}`);
  try {
    await engine.run(
      `CREATE TABLE ${index} AS SELECT ${key}, row_number() OVER () AS ${number}
       FROM (SELECT DISTINCT ${keyOfRow} AS ${key} FROM (${castColumns({ sql: named.sql, columns: keys }).sql}))`,
    );
    // Sorted, so that reading one partition skips the blocks of the others.
    await engine.run(
      `CREATE TABLE ${sorted} AS SELECT ${list}, ${number}
       FROM (SELECT *, row_number() OVER () AS ${position} FROM (${castColumns(relation).sql}))
       JOIN ${index} ON ${keyOfRow} = ${key} ORDER BY ${number}, ${position}`,
    );
    const entries = await engine.rows<{ values: string; at: bigint; filled: boolean }>(
      `SELECT ${key} AS "values", ${number} AS "at", ${number} IN (SELECT DISTINCT ${number} FROM ${sorted}) AS filled
       FROM ${index} LIMIT ${MOST_PARTITIONS + 1}`,
    );
    if (entries.length > MOST_PARTITIONS) {
      throw new TidemarkError(`There are over ${MOST_PARTITIONS} partitions. Partition by a coarser column.`);
    }
    await use(
      entries.map(({ values, at, filled }) => ({
        path: partitionPath(partitionBy, JSON.parse(values)),
        values: JSON.parse(values),
        rows: filled ? { sql: `SELECT ${list} FROM ${sorted} WHERE ${number} = ${at}`, columns: rest } : undefined,
      })),
    );
  } finally {
    await engine.run(`DROP TABLE IF EXISTS ${sorted}; DROP TABLE IF EXISTS ${index}`);
  }
}

function splitColumns(columns: Column[], partitionBy: string[]): { keys: Column[]; rest: Column[] } {
  const keys = partitionBy.map((name) => {
    const column = columns.find((each) => each.name === name);
    if (column) return column;
    throw new TidemarkError(`There is no column "${name}" to partition by ${found(columns.map((each) => each.name))}.`);
  });
  const rest = columns.filter((column) => !keys.includes(column));
  if (rest.length > 0) return { keys, rest };
  throw new TidemarkError('partitionBy takes every column, and leaves none for the files.');
}
