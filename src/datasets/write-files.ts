import { randomUUID } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { writeParquet } from '../formats/parquet.js';
import { getEngine } from '../frame/engine.js';
import type { Relation } from '../frame/relation.js';
import { quoteName, quoteValue } from '../schema/quote.js';
import { joinLocation } from '../storage/location.js';
import { storageFor } from '../storage/storage.js';
import { PermanentError } from '../support/errors.js';
import { materialize } from './materialize.js';
import type { Catalog, DataFile } from './model.js';

const MOST_PARTITIONS = 10_000;
const PARTITION = 'tidemark_partition';

export interface DatasetStore {
  root: string;
  catalog: Catalog;
}

type Piece = Pick<DataFile, 'partition' | 'rows'> & { relation: Relation };

async function whole(relation: Relation): Promise<Piece[]> {
  const [count] = await (await getEngine()).rows<{ n: bigint }>(`SELECT count(*) AS n FROM (${relation.sql})`);
  return count?.n ? [{ partition: null, rows: Number(count.n), relation }] : [];
}

async function partitions({ sql, columns }: Relation, partitionBy: string[]): Promise<Piece[]> {
  const engine = await getEngine();
  const key = `CAST(to_json([${partitionBy.map((name) => `CAST(${quoteName(name)} AS VARCHAR)`).join(', ')}]) AS VARCHAR)`;
  const counts = await engine.rows<{ partition: string; n: bigint }>(
    `SELECT ${key} AS "partition", count(*) AS n FROM (${sql}) GROUP BY 1 ORDER BY 1 LIMIT ${MOST_PARTITIONS + 1}`,
  );
  if (counts.length > MOST_PARTITIONS) {
    throw new PermanentError(
      `a run writes at most ${MOST_PARTITIONS} partitions. Partition by columns with fewer values.`,
    );
  }
  // Sorted by a number, so that the engine can skip to a partition's rows and does not read all of them each time.
  const numbers = `SELECT unnest(keys) AS key, generate_subscripts(keys, 1) AS number
    FROM (SELECT CAST(${quoteValue(counts.map(({ partition }) => partition))} AS VARCHAR[]) AS keys)`;
  const sorted = await materialize({
    columns,
    sql: `SELECT data.* EXCLUDE (${PARTITION}, ${PARTITION}_row), numbers.number AS ${PARTITION}
      FROM (SELECT *, ${key} AS ${PARTITION}, row_number() OVER () AS ${PARTITION}_row FROM (${sql})) AS data
      JOIN (${numbers}) AS numbers ON numbers.key = data.${PARTITION} ORDER BY numbers.number, data.${PARTITION}_row`,
  });
  return counts.map(({ partition, n }, at) => ({
    partition,
    rows: Number(n),
    relation: { columns, sql: `SELECT * EXCLUDE (${PARTITION}) FROM (${sorted.sql}) WHERE ${PARTITION} = ${at + 1}` },
  }));
}

/** Writes rows as new files of a dataset, one for each partition. No version holds them yet. */
export async function writeFiles(
  rows: Relation,
  { dataset, partitionBy }: { dataset: string; partitionBy: string[] },
  { root, catalog }: DatasetStore,
): Promise<DataFile[]> {
  const [engine, storage] = await Promise.all([getEngine(), storageFor(root)]);
  const pieces = partitionBy.length > 0 ? await partitions(rows, partitionBy) : await whole(rows);
  const named = pieces.map((piece) => ({ ...piece, path: `${dataset}/${randomUUID()}.parquet` }));
  if (named.length > 0)
    await catalog.reserve(
      named.map(({ path }) => path),
      'data',
    );
  const files: DataFile[] = [];
  for (const { relation, ...file } of named) {
    const local = join(engine.scratch, `${engine.uniqueName('piece')}.parquet`);
    await writeParquet(relation, local, file.rows);
    files.push({ ...file, bytes: statSync(local).size });
    await storage.put(local, joinLocation(root, file.path));
  }
  return files;
}
