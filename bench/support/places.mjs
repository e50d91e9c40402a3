import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const BENCH = fileURLToPath(new URL('..', import.meta.url));
export const ROOT = join(BENCH, '..');
export const CLI = join(ROOT, 'dist/cli/main.js');
export const CACHE = join(tmpdir(), 'tidemark-bench');

/** The path of generated data. `make` fills the path that it is given, unless an earlier run has. */
export async function cached(name, make) {
  const path = join(CACHE, name);
  if (existsSync(path)) return path;
  console.error(`Generating ${name}`);
  const partial = `${path}.partial`;
  rmSync(partial, { recursive: true, force: true });
  mkdirSync(CACHE, { recursive: true });
  await make(partial);
  renameSync(partial, path);
  return path;
}
