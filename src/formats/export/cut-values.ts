import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { getEngine } from '../../frame/engine.js';
import { storageFor } from '../../storage/storage.js';
import { PermanentError } from '../../support/errors.js';
import { cutMarkIn, PARTITION_FILE } from './partition-path.js';

/** Beside a partition's file, it holds the values that its folders' names are too short for. Other readers skip it. */
export function cutValuesFile(location: string): string {
  return location.replace(/[^/]+$/, '.$&.json');
}

export async function keepCutValues(location: string, path: string, values: (string | null)[]): Promise<void> {
  const marked = path.split('/').map((name, at) => [cutMarkIn(name), values[at]]);
  const cut = marked.filter(([mark]) => mark);
  if (cut.length === 0) return;
  const engine = await getEngine();
  const staged = join(engine.scratch, engine.uniqueName('values'));
  await writeFile(staged, JSON.stringify(Object.fromEntries(cut)));
  await (await storageFor(location)).put(staged, cutValuesFile(location));
}

/** The whole of a value that was read from the name of a file's folder. */
export async function wholeValue(value: string | null, location: string): Promise<string | null> {
  const mark = cutMarkIn(value ?? '');
  if (!mark || !location.includes(`${mark}/`) || !location.includes(`/${PARTITION_FILE}.`)) return value;
  const [storage, file] = [await storageFor(location), cutValuesFile(location)];
  const values = (await storage.stat(file)) && ((await json(await storage.read(file))) as Record<string, string>);
  if (values?.[mark] !== undefined) return values[mark];
  throw new PermanentError(
    "its folder's name holds only the start of a value, and the hidden file with the rest is gone. " +
      'Write the export again with "tidemark export".',
  );
}
