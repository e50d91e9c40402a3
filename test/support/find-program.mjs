import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';

// Debian keeps PostgreSQL's server programs off the PATH.
const POSTGRES = '/usr/lib/postgresql';

export function findProgram(name) {
  const postgres = existsSync(POSTGRES) ? readdirSync(POSTGRES).map((version) => join(POSTGRES, version, 'bin')) : [];
  const folders = [...(process.env.PATH ?? '').split(delimiter), ...postgres];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}
