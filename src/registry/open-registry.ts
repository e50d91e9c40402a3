import { cachedReleases, type Freshness } from './cached-releases.js';
import type { Release } from './fetch-releases.js';
import { GIT_LIMIT_MS, withoutCredentials } from './git.js';
import type { RegistryProject } from './model.js';
import { readFolder } from './read-folder.js';
import { Registry } from './registry.js';

export interface Registries {
  /** What jobs get. */
  used: Registry;
  /** It differs only where `registry.ref` holds the project back. */
  latest: Registry;
}

/** Unless `freshness` says otherwise, a repository is asked afresh, and patiently. */
export function openRegistry(project: RegistryProject, freshness: Partial<Freshness> = {}): Registries {
  const { git, path } = project.registry;
  if (git === undefined) {
    const folder = readFolder(project.root, path);
    return { used: folder, latest: folder };
  }
  const wanted = { now: Date.now(), maxAgeMs: 0, limitMs: GIT_LIMIT_MS, ...freshness };
  const { used, latest } = cachedReleases(project, { ...project.registry, git }, wanted);
  const registryOf = ({ ref, files }: Release) => new Registry(files, `${withoutCredentials(git)}#${ref}:${path}`);
  return { used: registryOf(used), latest: registryOf(latest) };
}
