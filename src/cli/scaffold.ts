import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { built } from '../support/install.js';

const TEMPLATES = built('cli/templates');
// Keeps the compiler, and npm with its rules for dotfiles, away from them.
const SUFFIX = '.template';

/** Copies a template's files into a folder, leaving alone any that exist. Gives the paths that it wrote. */
export function scaffold(template: string, folder: string, job = ''): string[] {
  const source = join(TEMPLATES, template);
  const paths = readdirSync(source, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith(SUFFIX))
    .map((path) => path.slice(0, -SUFFIX.length))
    .filter((path) => !existsSync(join(folder, path)))
    .sort();
  for (const path of paths) {
    const text = readFileSync(join(source, path + SUFFIX), 'utf8');
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text.replaceAll('__JOB__', job), { flag: 'wx' });
  }
  return paths;
}
