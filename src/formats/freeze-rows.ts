import { TidemarkError } from '../support/errors.js';
import type { LoadedFile } from './loaded-file.js';
import { writeParquet } from './parquet.js';
import { selectColumns } from './select-columns.js';

/** Saves fetched rows for a baseline, as Parquet. Those that could not be read are left out. */
export async function freezeRows({ sql, columns }: LoadedFile, path: string): Promise<void> {
  if (columns.length === 0) throw new TidemarkError('it gave no rows, so there is nothing to freeze.');
  await writeParquet(selectColumns(sql, columns), `${path}.parquet`);
}
