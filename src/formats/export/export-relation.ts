import type { Relation } from '../../frame/relation.js';
import { type ExportOptions, planExport } from '../export-options.js';
import { writeFile } from './write-file.js';
import { writePartitions } from './write-partitions.js';

interface Scope {
  /** Rows with the partition columns. The partitions that they name are written or removed, and no other is touched. */
  onlyPartitions?: Relation;
}

/** Makes the location hold the rows. Repeating it is harmless, and finishes what a crash left undone. */
export async function exportRelation(
  relation: Relation,
  location: string,
  options: ExportOptions = {},
  { onlyPartitions }: Scope = {},
): Promise<void> {
  const { format, ...plan } = planExport(location, options);
  if (format === 'sqlite') {
    const { writeSqlite } = await import('./write-sqlite.js');
    return writeSqlite(relation, location, plan.table);
  }
  if (plan.partitionBy.length === 0) return writeFile(relation, location, { ...plan, format });
  return writePartitions(relation, location, { ...plan, format }, onlyPartitions);
}
