import { createHash } from 'node:crypto';
import { partitionFileName } from '../../formats/export/partition-path.js';
import { type ExportOptions, planExport } from '../../formats/export-options.js';
import { isRemote } from '../../storage/location.js';
import { signatureOf } from '../../storage/signature.js';
import { storageFor } from '../../storage/storage.js';
import { codeOf, messageOf } from '../../support/errors.js';
import type { ExportScope } from './model.js';

/** The signature of each of an export's files, by its location. */
export type Signatures = Map<string, string>;

/** A database changes with its other tables too, so all that counts is that the table is there. */
async function hasTable(location: string, table: string): Promise<boolean> {
  return isRemote(location) || (await import('../../formats/export/write-sqlite.js')).mayHaveTable(location, table);
}

async function lookAt(location: string, options: ExportOptions): Promise<Signatures> {
  const [plan, storage] = [planExport(location, options), await storageFor(location)];
  if (plan.partitionBy.length > 0) {
    const listed = await storage.list(location, { depth: plan.partitionBy.length + 1 });
    return new Map(listed.map((file) => [file.location, signatureOf(file)]));
  }
  const file = await storage.stat(location);
  if (!file || (plan.format === 'sqlite' && !(await hasTable(location, plan.table)))) return new Map();
  return new Map([[location, plan.format === 'sqlite' ? 'table' : signatureOf(file)]]);
}

/** Undefined where the files cannot be seen, as in a bucket that may only be written to. */
export function exportedFiles(
  location: string,
  options: ExportOptions,
  { place, log }: ExportScope,
): Promise<Signatures | undefined> {
  return lookAt(location, options).catch((error) => {
    if (codeOf(error) !== 'EACCES') log.warn(`The export to ${place} could not be checked. ${messageOf(error)}`);
    return undefined;
  });
}

/** Changes when one of an export's files is removed, added or edited, and is empty if it has none. */
export function exportStamp(location: string, options: ExportOptions, files: Signatures): string {
  const plan = planExport(location, options);
  if (plan.partitionBy.length === 0) return files.get(location) ?? '';
  const ending = `/${partitionFileName(plan)}`;
  const own = [...files].filter(([file]) => file.endsWith(ending));
  const lines = own.map(([file, signature]) => `${file.slice(location.length)} ${signature}`).sort();
  return lines.length > 0 ? createHash('sha256').update(lines.join('\n')).digest('hex') : '';
}
