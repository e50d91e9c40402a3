import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { z } from 'zod';
import { messageOf, TidemarkError } from '../../support/errors.js';

const specs = z.record(z.string(), z.string()).default({});
const MANIFEST = z.object({ dependencies: specs, optionalDependencies: specs, devDependencies: specs });
const LOCKED = z.object({ resolved: z.string(), integrity: z.string(), link: z.boolean(), dev: z.boolean() }).partial();
const LOCK = z.object({ packages: z.record(z.string(), LOCKED).default({}) });
const TIDEMARK = 'node_modules/tidemark';
/** A file in vendor/, or a version from a registry. */
const IN_REACH = /^(file:(\.\/)?vendor\/[^/]+\.tgz$|[\d^~]|npm:)/;

export interface ProjectPackages {
  /** Where a copy of Tidemark must be, if a build cannot get it from where package.json says. */
  tidemarkCopy?: string;
  /** Whether the lock file changes when Tidemark does. */
  isPinned: boolean;
  /** The other packages that are files or folders, relative to the project. */
  local: string[];
}

/** What a project's package.json and lock file ask of an image's build. Either may be absent. */
export function projectPackages(folder: string): ProjectPackages {
  const { dependencies, optionalDependencies, devDependencies } = readJson(folder, 'package.json', MANIFEST);
  const { [TIDEMARK]: locked, ...others } = readJson(folder, 'package-lock.json', LOCK).packages;
  const installed = readJson(folder, 'node_modules/.package-lock.json', LOCK).packages[TIDEMARK];
  if (
    locked &&
    installed &&
    (locked.integrity ? locked.integrity !== installed.integrity : locked.resolved !== installed.resolved)
  ) {
    throw new TidemarkError('node_modules holds another Tidemark than package-lock.json names. Run "npm ci" first.');
  }

  const { tidemark, ...wanted } = { ...optionalDependencies, ...dependencies };
  // The project's deploy/install-packages.mjs finds the copy by making this name again.
  const origin = [tidemark ?? devDependencies.tidemark, locked?.resolved, locked?.integrity];
  const copy = `vendor/tidemark-${createHash('sha256').update(origin.join(' ')).digest('hex').slice(0, 12)}.tgz`;
  const paths = [
    ...Object.values(wanted).flatMap((spec) => /^(?:(?:git\+)?file:(?:\/\/)?|(?=\.{0,2}\/))(.+)/.exec(spec)?.[1] ?? []),
    // Workspaces are links too.
    ...Object.values(others).flatMap(({ link, resolved = '' }) => (link && !others[resolved]?.dev ? resolved : [])),
  ];
  return {
    tidemarkCopy: IN_REACH.test(tidemark ?? '') ? undefined : copy,
    isPinned: locked !== undefined && !locked.link,
    local: [...new Set(paths.map((path) => relative(folder, resolve(folder, path))))],
  };
}

function readJson<T>(folder: string, file: string, shape: z.ZodType<T>): T {
  const path = join(folder, file);
  // Trimming drops a byte order mark, which npm allows.
  const text = existsSync(path) ? readFileSync(path, 'utf8').trim() : '{}';
  try {
    return shape.parse(JSON.parse(text));
  } catch (error) {
    const problem = error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error);
    throw new TidemarkError(`${path} cannot be read, so nothing was written: ${problem}`);
  }
}
