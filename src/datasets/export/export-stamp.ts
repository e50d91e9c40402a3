import { createHash } from 'node:crypto';
import { partitionFileName } from '../../formats/export/partition-path.js';
import { type ExportOptions, planExport } from '../../formats/export-options.js';
import { isRemote } from '../../storage/location.js';
import type { StoredFile } from '../../storage/model.js';
import { storageFor } from '../../storage/storage.js';

/** A database changes with its other tables too, so all that counts is that the table is there. */
async function tableStamp(location: string, table: string): Promise<string> {
  if (isRemote(location)) return 'table';
  const { mayHaveTable } = await import('../../formats/export/write-sqlite.js');
  return mayHaveTable(location, table) ? 'table' : '';
}

async function lookAt(location: string, options: ExportOptions): Promise<string> {
  const [plan, storage] = [planExport(location, options), await storageFor(location)];
  const stampOf = ({ size, modifiedAt }: StoredFile): string => `${size}@${Math.round(modifiedAt)}`;
  if (plan.partitionBy.length === 0) {
    const file = await storage.stat(location);
    if (!file) return '';
    return plan.format === 'sqlite' ? tableStamp(location, plan.table) : stampOf(file);
  }
  const ending = `/${partitionFileName(plan)}`;
  const listed = await storage.list(location, { depth: plan.partitionBy.length + 1 });
  const stamps = listed.filter(({ path }) => path.endsWith(ending)).map((file) => `${file.path} ${stampOf(file)}`);
  return stamps.length > 0 ? createHash('sha256').update(stamps.join('\n')).digest('hex') : '';
}

/**
 * Changes when one of an export's files is removed, added or edited, and is empty if it has none. It is undefined
 * where they cannot be seen, as in a bucket that may only be written to.
 */
export function exportStamp(location: string, options: ExportOptions): Promise<string | undefined> {
  return lookAt(location, options).catch(() => undefined);
}
