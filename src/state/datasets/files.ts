import type { DataFile } from '../../datasets/model.js';
import type { Db } from '../store.js';
import { findVersion } from './versions.js';

const DATA_FILE = ['path', 'partition', 'slot', 'row_count as rows', 'bytes'] as const;

/** The files that make up a version, oldest first. */
export function versionFiles(db: Db, dataset: string, version: number): Promise<DataFile[]> {
  return db
    .selectFrom('dataset_files')
    .select(DATA_FILE)
    .where('dataset', '=', dataset)
    .where('added_in', '<=', version)
    .where((eb) => eb.or([eb('removed_in', 'is', null), eb('removed_in', '>', version)]))
    .orderBy('added_in')
    .orderBy('position')
    .execute();
}

/** The files that brought new rows after one version up to another, or null if the first of those has expired. */
export async function appendedFiles(db: Db, dataset: string, after: number, upTo: number): Promise<DataFile[] | null> {
  if (after < upTo && !(await findVersion(db, dataset, after + 1))) return null;
  return db
    .selectFrom('dataset_files')
    .select(DATA_FILE)
    .where('dataset', '=', dataset)
    .where('added_in', 'in', (eb) =>
      eb
        .selectFrom('dataset_versions')
        .select('version')
        .where('dataset', '=', dataset)
        .where('version', '>', after)
        .where('version', '<=', upTo)
        .where('change', '!=', 'compact'),
    )
    .orderBy('added_in')
    .orderBy('position')
    .execute();
}
