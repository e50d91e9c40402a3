import { spawnSync } from 'node:child_process';
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listJobFiles } from '../../job/job-files.js';
import type { Project } from '../../job/project.js';
import { secretNamesIn } from '../../job/project-secrets.js';
import { decodeText } from '../../support/decode-text.js';
import { realVariables } from '../../support/env-file.js';
import { TidemarkError } from '../../support/errors.js';
import { parseEnv } from '../../support/parse-env.js';
import { keepOutOfGit } from '../keep-out-of-git.js';
import { originIn } from './origin.js';
import type { Existing, Plan } from './plan-import.js';

const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r' };

const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
const contentOf = (path: string): Buffer => (isFile(path) ? readFileSync(path) : Buffer.alloc(0));
const variablesIn = (content: Uint8Array): Map<string, string> => parseEnv(decodeText(content)).variables;

/** Runs no job's code. */
export function readExisting(project: Project): Existing {
  const { root, concurrency } = project;
  const hasJobs = existsSync(join(root, 'jobs'));
  const entries = hasJobs ? readdirSync(join(root, 'jobs')).map((entry) => entry.replace(/\.m?[jt]s$/, '')) : [];
  const imported = (hasJobs ? listJobFiles(project) : []).flatMap(({ file }) => {
    const origin = originIn(contentOf(join(root, file)).toString());
    return origin ? { ...origin, file } : [];
  });
  const variables = new Map([
    ...(hasJobs ? secretNamesIn(root) : []).map((name): [string, undefined] => [name, undefined]),
    ...variablesIn(contentOf(join(root, '.env'))),
    ...Object.entries(realVariables()),
  ]);
  const jobNames = new Set([...entries, ...Object.keys(project.jobs)].map((name) => name.toLowerCase()));
  return { jobNames, imported, variables, concurrency };
}

function assignment([name, value]: [string, string]): string {
  if (/^[\w.,:/@+=-]+$/.test(value)) return `${name}=${value}\n`;
  if (!/['\n\r]/.test(value)) return `${name}='${value}'\n`;
  return `${name}="${value.replace(/["\\$\n\r]/g, (character) => ESCAPES[character] ?? `\\${character}`)}"\n`;
}

/** What to add to the end of `.env`. Throws unless the file then holds its old values and the new ones. */
export function envAddition(root: string, secrets: Plan['secrets']): string {
  if (secrets.size === 0) return '';
  const path = join(root, '.env');
  if (existsSync(path) && !isFile(path))
    throw new TidemarkError(`${path} is not a file, so the crontab's secrets have no place. Move it away.`);
  const before = contentOf(path);
  const gap = before.length === 0 ? '' : before.at(-1) === 0x0a ? '\n' : '\n\n';
  const addition = `${gap}# Imported from a crontab\n${[...secrets].map(assignment).join('')}`;
  const after = variablesIn(Buffer.concat([before, Buffer.from(addition)]));
  if ([...variablesIn(before), ...secrets].every(([name, value]) => after.get(name) === value)) return addition;
  throw new TidemarkError(`The crontab's secrets cannot be added to ${path}. Save it as UTF-8, and close its quotes.`);
}

/** Ways in which secrets in the project's `.env` would get out. */
export function envWarnings(root: string): string[] {
  const isOpen = ((statSync(join(root, '.env'), { throwIfNoEntry: false })?.mode ?? 0) & 0o004) !== 0;
  const isTracked = spawnSync('git', ['ls-files', '--error-unmatch', '.env'], { cwd: root }).status === 0;
  return [
    ...(isOpen ? ['Every user of this machine may read .env. Run "chmod 600 .env".'] : []),
    ...(isTracked ? ['git tracks .env, so your next commit could hold secrets. Run "git rm --cached .env".'] : []),
  ];
}

/** Secrets go first, so that a runner never sees a job without them. */
export function writePlan(root: string, { jobs }: Plan, addition: string): void {
  if (jobs.length === 0) return;
  mkdirSync(join(root, 'jobs'), { recursive: true });
  if (addition) {
    keepOutOfGit(root);
    appendFileSync(join(root, '.env'), addition, { mode: 0o600 });
  }
  for (const { file, code } of jobs) writeFileSync(join(root, file), code, { flag: 'wx' });
}
