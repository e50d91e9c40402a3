import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { found, TidemarkError } from '../support/errors.js';
import { filesAt, type GitOptions, git, latestRelease } from './git.js';
import type { RegistrySettings, SchemaFiles } from './model.js';

export type GitSettings = RegistrySettings & { git: string };

export interface Release {
  ref: string;
  files: SchemaFiles;
}

export interface Releases {
  /** What jobs get: the `ref` of the settings, or the latest release. */
  used: Release;
  /** The same, in a repository that has no release yet. */
  latest: Release;
}

/** Fetches into a repository that is thrown away, so that the URL, which may hold a password, is stored nowhere. */
export function fetchReleases(root: string, settings: GitSettings, limitMs: number): Releases {
  const gitDir = mkdtempSync(join(tmpdir(), 'tidemark-registry-'));
  const options: GitOptions = { cwd: root, gitDir, deadline: performance.now() + limitMs };
  const fetch = (ref: string, refspec = ref): Release => {
    git(['fetch', '--quiet', '--depth=1', '--no-tags', '--', settings.git, refspec], options);
    return { ref, files: filesAt('FETCH_HEAD', settings.path, options) };
  };
  try {
    git(['init', '--quiet', '--bare', '--template='], options);
    const listing = git(['ls-remote', '--tags', '--refs', '--', settings.git], options);
    const tags = String(listing).match(/(?<=\trefs\/tags\/).+/g) ?? [];
    const tag = latestRelease(tags);
    const latest = tag === undefined ? undefined : fetch(tag, `refs/tags/${tag}`);
    const used = settings.ref === undefined || settings.ref === tag ? latest : fetch(settings.ref);
    if (used) return { used, latest: latest ?? used };
    throw new TidemarkError(`no tag is a release such as v1.0.0 ${found(tags)}. Tag one, or set registry.ref`);
  } finally {
    rmSync(gitDir, { recursive: true, force: true });
  }
}
