import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { scaffold } from '../scaffold.js';

const IGNORED = ['.tidemark/', '.env'];

export function register(program: Command): void {
  program
    .command('init')
    .helpGroup('Set up:')
    .summary('make a folder a project')
    .description(
      'Writes jobs/, a config file and a tsconfig.json, and keeps the state and .env out of git. It replaces no file.',
    )
    .argument('[folder]', 'made if it does not exist (default: the project folder)')
    .addHelpText('after', '\nExample:\n  tidemark init pipelines && cd pipelines && tidemark new orders')
    .action(init);
}

function init(given: string | undefined, _: unknown, command: Command): void {
  const folder =
    given ?? command.optsWithGlobals<{ project?: string }>().project ?? (process.env.TIDEMARK_PROJECT || '.');
  // A new tidemark.config.ts would be read in place of one in JavaScript.
  const configured = ['js', 'mjs'].some((extension) => existsSync(join(folder, `tidemark.config.${extension}`)));
  const written = [
    ...scaffold('project', folder),
    ...(configured ? [] : scaffold('config', folder)),
    ...keepOutOfGit(folder),
  ];
  for (const path of written) console.log(join(folder, path));
  console.error(written.length > 0 ? '\nNext, in that folder:\n  tidemark new JOB' : 'This is a project already.');
}

function keepOutOfGit(folder: string): string[] {
  const file = join(folder, '.gitignore');
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  const bare = (line: string): string => line.replace(/^\/|\/?\r?$/g, '');
  const missing = IGNORED.filter((name) => !text.split('\n').map(bare).includes(bare(name)));
  if (missing.length === 0) return [];
  appendFileSync(file, `${text === '' || text.endsWith('\n') ? '' : '\n'}${missing.join('\n')}\n`);
  return ['.gitignore'];
}
