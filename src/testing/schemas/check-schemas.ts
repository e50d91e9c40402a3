import type { Project } from '../../job/project.js';
import { checkEdits, checkVersions } from '../../registry/check-versions.js';
import { lastRelease } from '../../registry/last-release.js';
import { openRegistry } from '../../registry/open-registry.js';
import type { Registry } from '../../registry/registry.js';
import { UsageError } from '../../support/errors.js';
import { loadAllJobs } from '../load-all-jobs.js';
import { checkReaders, type Findings } from './check-readers.js';
import { type SchemaUse, schemaUses } from './schema-uses.js';

export interface SchemaCheck extends Findings {
  schemas: number;
  jobs: number;
}

/** `since` is the git revision whose schema files must still hold. */
export async function checkSchemas(project: Project, since?: string): Promise<SchemaCheck> {
  const { git, path, compatibility } = project.registry;
  if (git !== undefined && since !== undefined) {
    throw new UsageError(
      "--since is for a registry in this project. Run it in a checkout of the registry's repository.",
    );
  }
  const { used, latest } = openRegistry(project);
  const released = git === undefined ? lastRelease(project.root, path, since) : undefined;
  const { jobs, errors } = await loadAllJobs(project);
  const uses = schemaUses(jobs);
  // Another team's schema that no job here uses is for that team's check to judge.
  const names = git === undefined ? undefined : uses.map(({ name }) => name);
  const readers = await checkReaders(project, jobs);
  const problems = [
    ...checkVersions(used, compatibility, names),
    ...(released ? checkEdits(released, used) : []),
    ...errors,
    ...uses.flatMap((use) => behind(use, latest) ?? []),
    ...readers.problems,
  ];
  return { schemas: used.names().length, jobs: jobs.length, problems, gaps: readers.gaps };
}

function behind({ user, name, version, pinned }: SchemaUse, latest: Registry): string | undefined {
  const newest = latest.versions(name).at(-1) ?? version;
  if (version >= newest) return undefined;
  const remedy = pinned ? 'Raise the version in the job' : 'Raise registry.ref in the config file';
  return `${user} is pinned to version ${version} of schema "${name}", but ${latest.place} has version ${newest}. ${remedy}.`;
}
