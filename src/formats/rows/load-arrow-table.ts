import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Table, tableToIPC } from 'apache-arrow';
import { getEngine } from '../../frame/engine.js';
import { loadFile } from '../load-file.js';
import type { LoadedFile } from '../loaded-file.js';
import { adoptTable } from './adopt-table.js';

/** Reads a table as it would be read from a file. `before` is the number of rows that the source gave earlier. */
export async function loadArrowTable(table: Table, name: string, before: number): Promise<LoadedFile> {
  const engine = await getEngine();
  const path = join(engine.scratch, `${engine.uniqueName('page')}.arrow`);
  writeFileSync(path, tableToIPC(adoptTable(table), 'stream'));
  const loaded = await loadFile(path, name, { options: { format: 'arrow' } });
  return { ...loaded, key: `${before} + ${loaded.key}` };
}
