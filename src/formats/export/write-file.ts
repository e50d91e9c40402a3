import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { getEngine } from '../../frame/engine.js';
import type { Relation } from '../../frame/relation.js';
import type { ExportFormat, ExportPlan } from '../export-options.js';
import { writeParquet } from '../parquet.js';
import type { ExportWriter } from './export-writer.js';
import { encodeRows } from './write-rows.js';

export type FilePlan = ExportPlan & { format: Exclude<ExportFormat, 'sqlite'> };

/** The file is made in the engine's scratch folder, so that no reader and no crash meets it half written. */
export async function writeFile(
  relation: Relation,
  location: string,
  plan: FilePlan,
  writer: ExportWriter,
): Promise<void> {
  const engine = await getEngine();
  const staged = join(engine.scratch, engine.uniqueName('export'));
  try {
    if (plan.format === 'parquet') {
      await writeParquet(relation, staged);
    } else {
      const bytes = encodeRows(relation, plan.format === 'arrow' ? 'arrow-file' : plan.format, plan);
      const file = createWriteStream(staged);
      await (plan.gzip ? pipeline(bytes, createGzip(), file) : pipeline(bytes, file));
    }
    await writer.put(staged, location);
  } finally {
    await rm(staged, { force: true });
  }
}
