import type { Relation } from '../../frame/relation.js';
import { type ExportOptions, planExport } from '../export-options.js';
import { ExportWriter } from './export-writer.js';
import { writeFile } from './write-file.js';
import { writePartitions } from './write-partitions.js';

interface Scope {
  /** Rows with the partition columns. The partitions that they name are written or removed, and no other is touched. */
  onlyPartitions?: Relation;
  writer?: ExportWriter;
}

/** Makes the location hold the rows. Repeating it is harmless, and finishes what a crash left undone. */
export async function exportRelation(
  relation: Relation,
  location: string,
  options: ExportOptions = {},
  { onlyPartitions, writer = new ExportWriter() }: Scope = {},
): Promise<void> {
  const { format, ...plan } = planExport(location, options);
  if (format === 'sqlite') {
    const { writeSqlite } = await import('./write-sqlite.js');
    return writeSqlite(relation, location, plan.table, writer);
  }
  if (plan.partitionBy.length === 0) return writeFile(relation, location, { ...plan, format }, writer);
  return writePartitions(relation, location, { ...plan, format }, writer, onlyPartitions);
}
