import { lstatSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { built } from '../support/install.js';

const TEMPLATES = built('cli/templates');
// Keeps the compiler, and npm with its rules for dotfiles, away from them.
const SUFFIX = '.template';

export interface NewFile {
  path: string;
  text: string | Buffer;
  mode?: number;
}

/** Copies a template's files into a folder, leaving alone any that exist. Gives the paths that it wrote. */
export function scaffold(template: string, folder: string, job = ''): string[] {
  return writeNew(folder, templateFiles(template, job));
}

export function templateFiles(template: string, job = ''): NewFile[] {
  const source = join(TEMPLATES, template);
  return readdirSync(source, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith(SUFFIX))
    .map((path) => path.slice(0, -SUFFIX.length))
    .sort()
    .map((path) => ({ path, text: readFileSync(join(source, path + SUFFIX), 'utf8').replaceAll('__JOB__', job) }));
}

/** Writes the files that a folder does not have yet, and gives their paths. */
export function writeNew(folder: string, files: NewFile[]): string[] {
  const missing = files.filter(({ path }) => !lstatSync(join(folder, path), { throwIfNoEntry: false }));
  for (const { path, text, mode } of missing) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text, { flag: 'wx', mode });
  }
  return missing.map(({ path }) => path);
}
