import { spawnSync } from 'node:child_process';
import { posix } from 'node:path';
import { codeOf, TidemarkError } from '../support/errors.js';
import type { SchemaFiles } from './model.js';
import { versionAt } from './registry.js';

/** Git sets these for its hooks. Left in place, they would point every command at the repository being committed to. */
const HOOK_VARIABLES =
  /^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX|COMMON_DIR|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES)$/;
const RELEASE = /^v?\d+([.-]\d+)*$/;

/** How long a command waits for git, where no run is held up. */
export const GIT_LIMIT_MS = 60_000;

export interface GitOptions {
  cwd: string;
  /** A bare repository to work on, in place of the one around `cwd`. */
  gitDir?: string;
  /** In the terms of `performance.now()`. */
  deadline: number;
}

export class GitTimeoutError extends TidemarkError {
  override name = 'GitTimeoutError';
}

/** Takes the user, password and query out of every URL in a text. */
export function withoutCredentials(text: string): string {
  return text.replace(/(?<=:\/\/)\S*@/g, '').replace(/(?<=:\/\/[^\s?]*)\?[^\s']*/g, '');
}

/** Runs git without a shell. A caller puts `--` or `--end-of-options` ahead of a user's text. */
export function git(args: string[], { cwd, gitDir, deadline }: GitOptions, input?: string): Buffer {
  const inherited = Object.entries(process.env).filter(([name]) => !HOOK_VARIABLES.test(name));
  const timeout = Math.max(1, Math.round(deadline - performance.now()));
  const { status, stdout, stderr, error } = spawnSync('git', args, {
    cwd,
    input,
    env: {
      ...Object.fromEntries(inherited),
      GIT_DIR: gitDir,
      GIT_TERMINAL_PROMPT: '0',
      GIT_LITERAL_PATHSPECS: '1',
      // Git's helper for HTTP outlives it, and would wait on a silent server for ever.
      GIT_HTTP_LOW_SPEED_LIMIT: '1',
      GIT_HTTP_LOW_SPEED_TIME: String(Math.ceil(timeout / 1000) + 1),
    },
    timeout,
    // The call returns only once git has ended.
    killSignal: 'SIGKILL',
    maxBuffer: 2 ** 28,
  });
  if (status === 0 && !error) return stdout;
  if (codeOf(error) === 'ENOENT') throw new TidemarkError('git is not installed');
  if (codeOf(error) === 'ETIMEDOUT') throw new GitTimeoutError('no answer came in time');
  const [cause] = String(stderr).match(/(?<=^(?:fatal|error): ).*/m) ?? [String(stderr).trim() || String(error)];
  throw new TidemarkError(withoutCredentials(cause).replace(/\.$/, ''));
}

/** The highest of the tags that are releases, such as `v1.10.0` or `2026-03-01`. `v2.0.0-rc1` is none. */
export function latestRelease(tags: string[]): string | undefined {
  const byNumber = (a: string, b: string): number =>
    a.replace('v', '').localeCompare(b.replace('v', ''), 'en', { numeric: true });
  return tags
    .filter((tag) => RELEASE.test(tag))
    .sort(byNumber)
    .at(-1);
}

/** The schema files in a folder of a commit. Nothing is checked out, so no link is followed and no filter runs. */
export function filesAt(revision: string, path: string, options: GitOptions): SchemaFiles {
  const folder = posix.join(path, '/').replace(/^\.\//, '');
  const listing = git(['ls-tree', '-r', '-z', '--end-of-options', revision, folder || '.'], options);
  const entries = [...String(listing).matchAll(/(?<=^|\0)100\d+ blob (\w+)\t([^\0]+)/g)]
    .map(([, id, file = '']) => ({ id, path: file.slice(folder.length) }))
    .filter((entry) => versionAt(entry.path));
  const blobs = git(['cat-file', '--batch=%(objectsize)'], options, entries.map(({ id }) => `${id}\n`).join(''));
  const files: SchemaFiles = {};
  let at = 0;
  for (const entry of entries) {
    const start = blobs.indexOf('\n', at) + 1;
    const end = start + Number(blobs.toString('utf8', at, start));
    files[entry.path] = blobs.toString('utf8', start, end);
    at = end + 1;
  }
  return files;
}
