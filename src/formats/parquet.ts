import { getEngine } from '../frame/engine.js';
import type { Relation } from '../frame/relation.js';
import { toSqlType } from '../schema/column-type.js';
import { quoteValue } from '../schema/quote.js';
import type { Column } from '../schema/spec.js';
import { blameFile, messageOf, TidemarkError } from '../support/errors.js';
import { castColumns } from './cast-columns.js';
import { bytesOf } from './file-bytes.js';
import { refuseJoined } from './refuse-joined.js';
import { literalPath } from './text/read-csv-sql.js';

// The engine would write these as doubles, and lose digits.
const STAND_INS = { int128: 'decimal(38,0)', uint128: 'decimal(38,0)' };

/** Local files as one relation, their columns matched by name. Messages call them `name`. */
export async function readParquet(paths: string[], name = paths.join(', ')): Promise<Relation> {
  const engine = await getEngine();
  const sql = `SELECT * FROM ${parquetScan(paths)}`;
  try {
    return castColumns({ sql, columns: await engine.describe(sql) });
  } catch (error) {
    const cause = messageOf(error).replace(/\.$/, '');
    const advice = 'Check that it is whole, or get a fresh copy.';
    throw blameFile(name, new TidemarkError(`cannot be read as Parquet: ${cause}. ${advice}`, { cause: error }));
  }
}

/** A file that came from outside, and so may be several that were joined. The last one's footer would pass for all. */
export async function readParquetFile(path: string, name: string): Promise<Relation> {
  const relation = await readParquet([path], name);
  const [[described = 0] = []] = await (await getEngine()).columns<number>(
    `SELECT CAST(coalesce(sum(total_compressed_size), 0) AS DOUBLE) FROM parquet_metadata(${literalPath(path)})`,
  );
  // The last file starts no later than this, which in a file of its own is little more than the footer's size.
  const file = bytesOf(path);
  refuseJoined(file, 'PAR1', { start: 0, end: file.size - described });
  return relation;
}

/** The engine takes a path for a pattern, and a `key=value` folder for a column. Here neither is meant. */
export function parquetScan(paths: string[], columns?: Column[]): string {
  const literal = paths.map((path) => path.replace(/[*?[]/g, '[$&]'));
  const layout = columns ? `schema = ${schemaMap(columns)}` : `union_by_name = ${paths.length > 1}`;
  return `read_parquet(${quoteValue(literal)}, hive_partitioning = false, ${layout})`;
}

/** Has each file cast straight to these columns. Left to itself, the engine rounds decimals that differ in their places. */
function schemaMap(columns: Column[]): string {
  const entries = columns.map(({ name, type }) => {
    const key = quoteValue(name);
    return `${key}: {name: ${key}, type: ${quoteValue(toSqlType(type))}, default_value: NULL}`;
  });
  return `MAP {${entries.join(', ')}}`;
}

export async function writeParquet(relation: Relation, path: string): Promise<void> {
  const engine = await getEngine();
  await engine.run(`COPY (${castColumns(relation, STAND_INS).sql}) TO ${quoteValue(path)} (FORMAT parquet)`);
}
