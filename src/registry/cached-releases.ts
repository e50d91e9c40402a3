import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf, messageOf, TidemarkError } from '../support/errors.js';
import { fetchReleases, type GitSettings, type Releases } from './fetch-releases.js';
import { withoutCredentials } from './git.js';
import type { RegistryProject } from './model.js';

export interface Freshness {
  now: number;
  /** The repository is asked again once this long has passed since the last try. */
  maxAgeMs: number;
  /** How long to wait for it. With a copy to fall back on, half of that. */
  limitMs: number;
}

interface Copy extends Releases {
  fetchedAt: number;
  triedAt: number;
}

/** The repository's releases, from a copy in the state folder while that is fresh or nothing better can be had. */
export function cachedReleases(project: RegistryProject, settings: GitSettings, freshness: Freshness): Releases {
  const { now, maxAgeMs, limitMs } = freshness;
  const url = withoutCredentials(settings.git);
  const key = createHash('sha256').update(JSON.stringify([url, settings.path, settings.ref]));
  const file = join(project.stateDir, 'registry', `${key.digest('hex').slice(0, 16)}.json`);
  const copy = readCopy(file);
  if (copy && Math.abs(now - copy.triedAt) < maxAgeMs) return copy;
  try {
    const releases = fetchReleases(project.root, settings, copy ? limitMs / 2 : limitMs);
    return keep(file, { ...releases, fetchedAt: now, triedAt: now });
  } catch (error) {
    const failure = `The schema registry at ${url} cannot be read: ${messageOf(error)}.`;
    if (!copy) throw new TidemarkError(`${failure} Check "registry" in the config file, and git's access.`);
    console.error(`${failure} Using ${copy.used.ref} as fetched at ${new Date(copy.fetchedAt).toISOString()}.`);
    return keep(file, { ...copy, triedAt: now });
  }
}

function readCopy(file: string): Copy | undefined {
  try {
    return JSON.parse(readFileSync(file, 'utf8'));
  } catch {
    return undefined;
  }
}

function keep(file: string, copy: Copy): Copy {
  const partial = `${file}.${process.pid}`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(partial, JSON.stringify(copy));
    renameSync(partial, file);
  } catch (error) {
    // A read-only checkout can still use what was fetched.
    console.error(`No copy of the schema registry can be kept in ${dirname(file)} (${codeOf(error)}).`);
  }
  return copy;
}
