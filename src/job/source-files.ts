import { type Dirent, readdirSync } from 'node:fs';
import { join } from 'node:path';

const SOURCE = /\.([cm]?[jt]s|json)$/;

/** The code and JSON files in a folder and those below it. */
export function sourceFilesIn(folder: string, depth = 5): string[] {
  return entriesOf(folder).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.name.startsWith('.') || entry.name === 'node_modules') return [];
    if (SOURCE.test(entry.name)) return [path];
    return entry.isFile() || depth === 0 ? [] : sourceFilesIn(path, depth - 1);
  });
}

/** Loading reports a folder that is missing or unreadable. */
function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
