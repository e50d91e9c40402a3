import type { Relation } from '../frame/relation.js';
import { TidemarkError } from '../support/errors.js';
import { loadFile } from './load-file.js';
import { readBadRows } from './read-bad-rows.js';
import type { ReadOptions } from './read-options.js';
import { selectColumns } from './select-columns.js';

interface FileRelation extends Relation {
  /** What the user should hear about how the file was read. Each starts with the file's name. */
  notes: string[];
}

/** Every row of a file of any format, with inferred types. A row that cannot be read is an error. */
export async function readFile(location: string, options: ReadOptions = {}, name = location): Promise<FileRelation> {
  const loaded = await loadFile(location, name, { options });
  for await (const { position, reason } of readBadRows(loaded)) {
    throw new TidemarkError(
      `${name}:${position}: ${reason}. Mend that row, or read the file in a job, which sets bad rows aside.`,
    );
  }
  return { ...selectColumns(loaded.sql, loaded.columns), notes: loaded.remarks.map(({ text }) => `${name}: ${text}`) };
}
