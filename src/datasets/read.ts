import { parquetScan, readParquet } from '../formats/parquet.js';
import { getEngine, makeRoomFor } from '../frame/engine.js';
import { emptyRelation, type Relation } from '../frame/relation.js';
import { kindOf } from '../schema/column-type.js';
import type { Column } from '../schema/spec.js';
import { joinLocation } from '../storage/location.js';
import { storageFor } from '../storage/storage.js';
import type { DataFile } from './model.js';
import { withColumns } from './with-columns.js';

const downloads = new Map<string, string>();

/** Paths that the engine can read. A dataset's files never change, so each is downloaded at most once. */
export async function localPaths(datasetsRoot: string, files: Pick<DataFile, 'path'>[]): Promise<string[]> {
  const [{ scratch }, storage] = await Promise.all([getEngine(), storageFor(datasetsRoot)]);
  const paths: string[] = [];
  for (const file of files) {
    const location = joinLocation(datasetsRoot, file.path);
    const path = downloads.get(location) ?? (await storage.localCopy(location, scratch));
    if (path !== location) downloads.set(location, path);
    paths.push(path);
  }
  return paths;
}

/** The rows of some of a dataset's files, oldest first, with a version's columns whatever the files' age. */
export async function datasetRelation(datasetsRoot: string, files: DataFile[], columns: Column[]): Promise<Relation> {
  const [first] = files;
  if (!first) return emptyRelation(columns);
  await makeRoomFor(columns.length);
  const name = `dataset "${first.path.split('/')[0]}"`;
  const paths = await localPaths(datasetsRoot, files);
  const stored = await readParquet(paths, name);
  const types = new Map(stored.columns.map((column) => [column.name, column.type]));
  const mayRound = columns.some(
    ({ name, type }) => ['decimal', 'nested'].includes(kindOf(type)) && (types.get(name) ?? type) !== type,
  );
  return withColumns(mayRound ? { sql: `SELECT * FROM ${parquetScan(paths, columns)}`, columns } : stored, columns);
}
