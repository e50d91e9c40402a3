import { getEngine } from '../frame/engine.js';
import type { Relation } from '../frame/relation.js';
import { kindOf, toSqlType } from '../schema/column-type.js';
import { quoteName, quoteValue } from '../schema/quote.js';
import type { Column } from '../schema/spec.js';
import { blameFile, messageOf, TidemarkError } from '../support/errors.js';
import { castColumns } from './cast-columns.js';
import { bytesOf } from './file-bytes.js';
import { refuseJoined } from './refuse-joined.js';
import { literalPath } from './text/read-csv-sql.js';

// The engine would write these as doubles, and lose digits.
const STAND_INS = { int128: 'decimal(38,0)', uint128: 'decimal(38,0)' };
// The most rows are the engine's own choice.
const GROUP = { leastRows: 2048, mostRows: 122_880, leastMb: 6, mostMb: 32, mbPerColumn: 0.5 };
const BYTES_PER_VALUE = 16;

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

/** The engine holds several groups of rows at once and cannot spill them, so wide rows need smaller groups. */
async function rowsPerGroup({ sql, columns }: Relation): Promise<number> {
  const sizes = columns.map(({ name, type }) =>
    ['string', 'nested', 'other'].includes(kindOf(type))
      ? `coalesce(strlen(CAST(${quoteName(name)} AS VARCHAR)), 0)`
      : '0',
  );
  const first = `SELECT * FROM (${sql}) LIMIT ${GROUP.leastRows}`;
  const [row] = await (await getEngine()).rows(`SELECT avg(list_sum([${sizes.join(', ')}])) AS text FROM (${first})`);
  const megabytes = Math.min(GROUP.mostMb, Math.max(GROUP.leastMb, GROUP.mbPerColumn * columns.length));
  const rows = (megabytes * 2 ** 20) / (Number(row?.text) + BYTES_PER_VALUE * columns.length);
  return Math.round(Math.min(GROUP.mostRows, Math.max(GROUP.leastRows, rows)));
}

/** Give the number of `rows` if they are stored ones. The first of them are then read twice, to size the file's parts. */
export async function writeParquet(relation: Relation, path: string, rows = 0): Promise<void> {
  const engine = await getEngine();
  const size = rows > GROUP.leastRows ? await rowsPerGroup(relation) : GROUP.mostRows;
  const { sql } = castColumns(relation, STAND_INS);
  await engine.run(`COPY (${sql}) TO ${quoteValue(path)} (FORMAT parquet, ROW_GROUP_SIZE ${size})`);
}
