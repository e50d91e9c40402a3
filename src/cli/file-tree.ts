import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** A line for each file and folder, indented by depth. */
export function fileTree(folder: string): string[] {
  return readdirSync(folder)
    .sort()
    .flatMap((name) => {
      const entry = statSync(join(folder, name));
      if (!entry.isDirectory()) return `${name} (${entry.size} bytes)`;
      return [`${name}/`, ...fileTree(join(folder, name)).map((line) => `  ${line}`)];
    });
}
