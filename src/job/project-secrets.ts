import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { learnEnvFile } from '../support/env-file.js';
import { learnVariables } from '../support/hiding/hide.js';
import { lookUpSecret } from '../support/secret.js';
import { sourceFilesIn } from './source-files.js';

const CALL = /\bsecret\(\s*["'`](\w+)["'`]/g;

/**
 * The secrets that any job's code seems to name. Every job gets every variable, and so can print another's secret.
 * No file is run or parsed, since a name too many does no harm.
 */
export function secretNamesIn(root: string): string[] {
  const code = sourceFilesIn(join(root, 'jobs')).filter((path) => !path.endsWith('.json'));
  return [...new Set(code.flatMap((path) => [...textOf(path).matchAll(CALL)].map(([, name = '']) => name)))];
}

/** Has this process hide those secrets, the variables that look like one, and the values of `.env`. */
export function learnSecrets(names: string[], variables: NodeJS.ProcessEnv, root: string): void {
  for (const name of names) lookUpSecret(name, variables, root);
  learnVariables(variables);
  learnEnvFile(root);
}

/** Loading reports a file that cannot be read. */
function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
