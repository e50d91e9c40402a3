import { relative, resolve } from 'node:path';
import { messageOf, UsageError } from '../support/errors.js';
import { filesAt, git, latestRelease } from './git.js';
import { Registry } from './registry.js';

/**
 * A registry folder as git has it at `since`: by default the last release or, without one, the last commit.
 * Nothing for a folder that git does not keep.
 */
export function lastRelease(root: string, path: string, since?: string): Registry | undefined {
  const options = { cwd: root };
  try {
    const revision = since ?? latestRelease(String(git(['tag', '--merged'], options)).split('\n')) ?? 'HEAD';
    return new Registry(filesAt(revision, relative(root, resolve(root, path)) || '.', options), revision);
  } catch (error) {
    if (since !== undefined) throw new UsageError(`--since ${since}: ${messageOf(error)}.`);
    return undefined;
  }
}
