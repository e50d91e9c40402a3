import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { getEngine } from '../../frame/engine.js';
import type { ExportWriter } from './export-writer.js';
import { cutMarkIn } from './partition-path.js';

/** Beside a partition's file, it holds the values that its folders' names are too short for. Other readers skip it. */
export function cutValuesFile(location: string): string {
  return location.replace(/[^/]+$/, '.$&.json');
}

export async function keepCutValues(
  location: string,
  path: string,
  values: (string | null)[],
  writer: ExportWriter,
): Promise<void> {
  const marked = path.split('/').map((name, at) => [cutMarkIn(name), values[at]]);
  const cut = marked.filter(([mark]) => mark);
  if (cut.length === 0) return;
  const engine = await getEngine();
  const staged = join(engine.scratch, engine.uniqueName('values'));
  await writeFile(staged, JSON.stringify(Object.fromEntries(cut)));
  await writer.put(staged, cutValuesFile(location));
}
