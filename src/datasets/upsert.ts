import { parquetScan } from '../formats/parquet.js';
import { getEngine } from '../frame/engine.js';
import type { Relation } from '../frame/relation.js';
import { foldName } from '../schema/column-names.js';
import { kindOf, toSqlType } from '../schema/column-type.js';
import { quoteName } from '../schema/quote.js';
import type { DataFile, DatasetVersion } from './model.js';
import { localPaths } from './read.js';

export interface UpsertRule {
  key: string[];
  orderBy?: string;
}

const POSITION = 'tidemark_position';

/** One row for each key: the one that is highest in `orderBy`, then the last. Null is a key like any other. */
export function latestPerKey({ sql, columns }: Relation, { key, orderBy }: UpsertRule): Relation {
  const order = [...(orderBy ? [`${quoteName(orderBy)} DESC NULLS LAST`] : []), `${POSITION} DESC`];
  return {
    columns,
    sql: `SELECT * EXCLUDE (${POSITION}) FROM (SELECT *, row_number() OVER () AS ${POSITION} FROM (${sql}))
      QUALIFY row_number() OVER (PARTITION BY ${key.map(quoteName).join(', ')} ORDER BY ${order.join(', ')}) = 1
      ORDER BY ${POSITION}`,
  };
}

/** The keys that more than one row has. */
export function repeatedKeys({ sql, columns }: Relation, key: string[]): Relation {
  const list = key.map(quoteName).join(', ');
  return {
    columns: columns.filter(({ name }) => key.includes(name)),
    sql: `SELECT ${list} FROM (${sql}) GROUP BY ${list} HAVING count(*) > 1`,
  };
}

/** The files that hold one of the rows' keys. Only those are rewritten, and only their key columns are read here. */
export async function filesWithKeys(
  rows: Relation,
  key: string[],
  stored: { root: string; files: DataFile[]; version: DatasetVersion },
): Promise<DataFile[]> {
  const { root, files, version } = stored;
  const names = version.columns.map(({ name }) => name);
  // A column of that name would hide the engine's own.
  const cannotTell = names.map(foldName).includes('file_index') || !key.every((name) => names.includes(name));
  if (files.length === 0 || cannotTell) return files;
  const keyColumns = rows.columns.filter(({ name }) => key.includes(name));
  const same = keyColumns.map(
    ({ name, type }) =>
      `CAST(old.${quoteName(name)} AS ${toSqlType(type)}) IS NOT DISTINCT FROM new.${quoteName(name)}`,
  );
  const mayRound = keyColumns.some(({ type }) => kindOf(type) === 'decimal');
  const scan = parquetScan(await localPaths(root, files), mayRound ? keyColumns : undefined);
  const engine = await getEngine();
  const hits = await engine.rows<{ position: bigint }>(
    `SELECT DISTINCT old.file_index AS position FROM ${scan} AS old
     SEMI JOIN (${rows.sql}) AS new ON ${same.join(' AND ')}`,
  );
  const positions = new Set(hits.map(({ position }) => Number(position)));
  return files.filter((_, position) => positions.has(position));
}
