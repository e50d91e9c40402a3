import { getEngine } from '../../frame/engine.js';
import type { Relation } from '../../frame/relation.js';
import { UsageError } from '../../support/errors.js';
import { alignColumns } from './align-columns.js';
import { describePairs } from './describe-pairs.js';
import type { Compared, CompareOptions } from './model.js';
import { aliasesOf, guessKey, unchangedColumns, unequalPairs, withNeighbourhoods } from './pair-rows.js';

type Store = (select: string) => Promise<string>;

/** A table of `unequalPairs`, and the columns that name a row in it. */
interface Pairing {
  pairs: string;
  key: Compared[];
}

/** Lines that say how two relations differ, by column and by row. None if they are equal. */
export async function diffRelations(
  actual: Relation,
  expected: Relation,
  options: CompareOptions = {},
): Promise<string[]> {
  const { differences, shared } = await alignColumns(actual, expected, options);
  if (shared.length === 0 && differences.length === 0) throw new UsageError('The options leave no column to compare.');
  if (shared.length === 0) return differences;

  const engine = await getEngine();
  const tables: string[] = [];
  const store: Store = async (select) => {
    const table = engine.uniqueName('diff');
    await engine.run(`CREATE TEMP TABLE ${table} AS ${select}`);
    tables.push(table);
    return table;
  };
  try {
    const values = shared.map(({ sql, alias }) => `${sql} AS ${alias}`);
    const side = ({ sql }: Relation, isActual: boolean): string =>
      `SELECT ${isActual} AS is_actual, row_number() OVER () AS position, ${values} FROM (${sql})`;
    const rows = await store(`${side(actual, true)} UNION ALL ${side(expected, false)}`);
    const { pairs, key } = await pair(rows, shared, options, store);
    return [...differences, ...(await describePairs(pairs, shared, key))];
  } finally {
    for (const table of tables) await engine.run(`DROP TABLE ${table}`);
  }
}

async function pair(rows: string, columns: Compared[], options: CompareOptions, store: Store): Promise<Pairing> {
  if (options.ordered) return { pairs: await store(unequalPairs(rows, columns, ['position'])), key: [] };
  const given = columns.filter(({ name }) => options.key?.includes(name));
  if (given.length > 0) return { pairs: await store(unequalPairs(rows, columns, aliasesOf(given))), key: given };

  const key = await guessKey(rows, columns);
  const by = key ? { rows, on: aliasesOf(key) } : withNeighbourhoods(rows, columns);
  const pairs = await store(unequalPairs(by.rows, columns, by.on));
  return (await pairLeftovers(rows, pairs, columns, store)) ?? { pairs, key: key ?? [] };
}

/** Rows that found no partner may be the same rows with some columns changed. Then the other columns pair them. */
async function pairLeftovers(
  rows: string,
  pairs: string,
  columns: Compared[],
  store: Store,
): Promise<Pairing | undefined> {
  const engine = await getEngine();
  const [counts] = await engine.rows(
    `SELECT count(actual) = count(expected) AND bool_and(actual IS NULL OR expected IS NULL) AS even FROM ${pairs}`,
  );
  if (!counts?.even) return undefined;
  const unpaired = `SELECT actual IS NOT NULL AS is_actual, coalesce(actual, expected) AS position FROM ${pairs}`;
  const leftovers = `(FROM ${rows} SEMI JOIN (${unpaired}) USING (is_actual, position))`;
  const key = await unchangedColumns(leftovers, columns);
  if (key.length === 0 && columns.length > 1) return undefined;
  return { pairs: await store(unequalPairs(leftovers, columns, aliasesOf(key))), key };
}
