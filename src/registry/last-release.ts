import { relative, resolve } from 'node:path';
import { messageOf, TidemarkError, UsageError } from '../support/errors.js';
import { filesAt, GIT_LIMIT_MS, GitTimeoutError, git, latestRelease } from './git.js';
import { Registry } from './registry.js';

/**
 * A registry folder as git has it at `since`: by default the last release or, without one, the last commit.
 * Nothing for a folder that git does not keep.
 */
export function lastRelease(root: string, path: string, since?: string, limitMs = GIT_LIMIT_MS): Registry | undefined {
  const options = { cwd: root, deadline: performance.now() + limitMs };
  try {
    const revision = since ?? latestRelease(String(git(['tag', '--merged'], options)).split('\n')) ?? 'HEAD';
    return new Registry(filesAt(revision, relative(root, resolve(root, path)) || '.', options), revision);
  } catch (error) {
    if (error instanceof GitTimeoutError) {
      throw new TidemarkError(
        `git was asked for the last release of ${path}, and ${error.message}. Try "git tag" in ${root}.`,
      );
    }
    if (since !== undefined) throw new UsageError(`--since ${since}: ${messageOf(error)}.`);
    return undefined;
  }
}
