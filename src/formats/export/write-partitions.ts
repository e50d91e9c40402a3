import { posix } from 'node:path';
import { getEngine } from '../../frame/engine.js';
import type { Relation } from '../../frame/relation.js';
import { quoteName } from '../../schema/quote.js';
import type { Column } from '../../schema/spec.js';
import { isPartialCopy } from '../../storage/folder-storage.js';
import { joinLocation } from '../../storage/location.js';
import { storageFor } from '../../storage/storage.js';
import { found, TidemarkError } from '../../support/errors.js';
import { castColumns } from '../cast-columns.js';
import { partitionPath } from './partition-path.js';
import { textOf } from './text-sql.js';
import { type FilePlan, writeFile } from './write-file.js';

interface Partition {
  number: bigint;
  /** Its values as a JSON array of text. */
  key: string;
}

const MOST_PARTITIONS = 100_000;

/**
 * One file in each partition's folder. The file's name marks it as the export's own, so no list of what was written
 * has to outlive a crash, and nobody else's file is ever removed.
 */
export async function writePartitions(
  relation: Relation,
  folder: string,
  plan: FilePlan,
  only?: Relation,
): Promise<void> {
  const engine = await getEngine();
  const { keys, rest } = splitColumns(relation.columns, plan.partitionBy, folder);
  const fileName = `part-tidemark.${plan.format}${plan.gzip ? '.gz' : ''}`;
  const pathOf = ({ key }: Partition): string => partitionPath(plan.partitionBy, JSON.parse(key));
  const key = `CAST(to_json([${keys.map(({ name, type }) => textOf(quoteName(name), type)).join(', ')}]) AS VARCHAR)`;
  const list = rest.map(({ name }) => quoteName(name)).join(', ');
  const table = engine.uniqueName('tidemark_partitioned');
  try {
    await engine.run(
      `CREATE TABLE ${table}_keys AS SELECT key AS ${table}_key, row_number() OVER () AS ${table}_number
       FROM (SELECT DISTINCT ${key} AS key FROM (${castColumns({ sql: (only ?? relation).sql, columns: keys }).sql})
             LIMIT ${MOST_PARTITIONS + 1})`,
    );
    const select = `SELECT ${table}_key AS key, ${table}_number AS number FROM ${table}_keys`;
    const touched = await engine.rows<Partition>(select);
    if (touched.length > MOST_PARTITIONS) {
      throw new TidemarkError(
        `export "${folder}" has over ${MOST_PARTITIONS} partitions. Partition by a coarser column.`,
      );
    }
    // Sorted, so that reading one partition skips the blocks of the others.
    await engine.run(
      `CREATE TABLE ${table} AS SELECT ${list}, ${table}_number
       FROM (SELECT *, row_number() OVER () AS ${table}_row FROM (${castColumns(relation).sql}))
       JOIN ${table}_keys ON ${key} = ${table}_key ORDER BY ${table}_number, ${table}_row`,
    );
    const filled = await engine.rows<Partition>(`${select} SEMI JOIN ${table} USING (${table}_number)`);
    for (const partition of filled) {
      const sql = `SELECT ${list} FROM ${table} WHERE ${table}_number = ${partition.number}`;
      await writeFile({ sql, columns: rest }, joinLocation(folder, pathOf(partition), fileName), plan);
    }
    const candidates = only ? touched.map(pathOf) : await exportedPaths(folder, fileName);
    await removePartitions(folder, fileName, candidates, new Set(filled.map(pathOf)));
  } finally {
    await engine.run(`DROP TABLE IF EXISTS ${table}; DROP TABLE IF EXISTS ${table}_keys`);
  }
}

function splitColumns(columns: Column[], partitionBy: string[], folder: string): { keys: Column[]; rest: Column[] } {
  const keys = partitionBy.map((name) => {
    const column = columns.find((each) => each.name === name);
    if (column) return column;
    const names = found(columns.map((each) => each.name));
    throw new TidemarkError(`export "${folder}": there is no column "${name}" to partition by ${names}.`);
  });
  const rest = columns.filter((column) => !keys.includes(column));
  if (rest.length > 0) return { keys, rest };
  throw new TidemarkError(`export "${folder}": partitionBy takes every column, and leaves none for the files.`);
}

async function exportedPaths(folder: string, fileName: string): Promise<string[]> {
  const files = await (await storageFor(folder)).list(folder);
  return files
    .filter(({ path }) => posix.basename(path) === fileName || isPartialCopy(path))
    .map(({ path }) => posix.dirname(path))
    .filter((path) => path.split('/').every((name) => name.includes('=')));
}

async function removePartitions(folder: string, fileName: string, paths: string[], kept: Set<string>): Promise<void> {
  const storage = await storageFor(folder);
  for (const path of paths) {
    if (!kept.has(path)) await storage.remove(joinLocation(folder, path, fileName), { pruneBelow: folder });
  }
}
