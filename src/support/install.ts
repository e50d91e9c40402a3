import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The folder of the running install, which holds `dist/`, `prometheus/` and `package.json`. */
export const installRoot: string = fileURLToPath(new URL('../..', import.meta.url));

/** A file that the build made, such as `built('cli/main.js')`. */
export function built(file: string): string {
  return join(installRoot, 'dist', file);
}

export function installedVersion(): string {
  return JSON.parse(readFileSync(join(installRoot, 'package.json'), 'utf8')).version;
}
