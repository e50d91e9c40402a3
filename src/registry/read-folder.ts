import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Registry } from './registry.js';

/** The registry in a folder. No folder, no schemas. */
export function readFolder(root: string, path: string): Registry {
  const folder = resolve(root, path);
  const paths = namesIn(folder).flatMap((name) =>
    namesIn(join(folder, name)).flatMap((file) => (file.endsWith('.json') ? `${name}/${file}` : [])),
  );
  return new Registry(Object.fromEntries(paths.map((each) => [each, readFileSync(join(folder, each), 'utf8')])), path);
}

function namesIn(folder: string): string[] {
  const isFolder = statSync(folder, { throwIfNoEntry: false })?.isDirectory();
  return isFolder ? readdirSync(folder).filter((name) => !name.startsWith('.')) : [];
}
