import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const IGNORED = ['.tidemark/', '.env', 'node_modules/', '/secrets/', '**/prometheus/secrets/'];

/** Has git ignore the state, the packages and the usual places of secrets. Gives the paths that it wrote. */
export function keepOutOfGit(folder: string): string[] {
  const file = join(folder, '.gitignore');
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  const bare = (line: string): string => line.replace(/^\/|\/?\r?$/g, '');
  const missing = IGNORED.filter((name) => !text.split('\n').map(bare).includes(bare(name)));
  if (missing.length === 0) return [];
  appendFileSync(file, `${text === '' || text.endsWith('\n') ? '' : '\n'}${missing.join('\n')}\n`);
  return ['.gitignore'];
}
