import { existsSync, statSync } from 'node:fs';
import { isAbsolute, join, relative, resolve } from 'node:path';
import { readEnvFile } from '../../support/env-file.js';

/** Inside the project, and with nothing that a Dockerfile, a shell or Compose takes for a variable or a pattern. */
export const COPYABLE = /^(?!\.\.(\/|$))[\p{L}\p{N}_@+. /-]+$/u;
const THIS_MACHINE = /:\/\/([^/]*@)?(localhost|127\.[\d.]+|\[::1\])([:/?]|$)/;

export interface EnvNeeds {
  /** The files of the project that `.env` names as secrets. They stay out of the image, and are mounted. */
  secretFiles: string[];
  /** The variables that mean something else in a container. No value is quoted. */
  notes: string[];
}

/** What a project's `.env` asks of a container. */
export function envNeeds(folder: string): EnvNeeds {
  const path = join(folder, '.env');
  const needs: EnvNeeds = { secretFiles: [], notes: [] };
  for (const [name, value] of existsSync(path) ? readEnvFile(path).variables : []) {
    if (THIS_MACHINE.test(value))
      needs.notes.push(`${name} in .env names this machine, which a container takes for itself.`);
    if (name === 'TIDEMARK_DATASETS' && !/^(s3:\/\/|(\.\/)?data\/)/.test(value))
      needs.notes.push(`${name} in .env names a folder that the container lacks. Mount it, or remove the line.`);
    if (!name.endsWith('_FILE') || !statSync(resolve(folder, value), { throwIfNoEntry: false })?.isFile()) continue;
    const file = relative(folder, resolve(folder, value));
    if (COPYABLE.test(file)) needs.secretFiles.push(file);
    needs.notes.push(
      COPYABLE.test(file) && !isAbsolute(value)
        ? `The file of ${name} stays out of the image. Compose mounts it, so let user 1000 read it. On Kubernetes, put ${name.slice(0, -5)} in the secret.`
        : `The file of ${name} is not at that path in the container. Mount it there, and keep it out of the image.`,
    );
  }
  return needs;
}
