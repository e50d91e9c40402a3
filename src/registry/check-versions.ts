import { breakingChanges, type Compatibility } from '../schema/compatibility.js';
import { TidemarkError } from '../support/errors.js';
import type { SchemaVersion } from './model.js';
import { type Registry, versionAt } from './registry.js';

/** How a version breaks its promise to the registry's earlier ones, if it does. */
export function brokenPromise(
  registry: Registry,
  next: SchemaVersion,
  fallback: Compatibility = 'backward',
): string | undefined {
  const labelled = ({ version, spec }: SchemaVersion) => ({ label: `version ${version}`, spec });
  const earlier = registry.versions(next.name).filter((version) => version < next.version);
  const all = earlier.map((version) => registry.get(next.name, version));
  // No version can agree with both sides of a break that was meant, so history starts there.
  const lastBreak = all.findLastIndex(({ compatibility }) => compatibility === 'none');
  const history = all.slice(Math.max(0, lastBreak)).map(labelled);
  const rule = next.compatibility ?? fallback;
  const changes = breakingChanges(history, labelled(next), rule);
  if (changes.length === 0) return undefined;
  return `Schema "${next.name}" version ${next.version} is not ${rule} compatible:${listed(changes)}`;
}

/** Files that cannot be read, and versions that break earlier ones. With `names`, only of those schemas. */
export function checkVersions(registry: Registry, fallback?: Compatibility, names?: string[]): string[] {
  const problems = Object.keys(registry.files).flatMap((path) => {
    const at = versionAt(path);
    if (!at) return `${registry.place}/${path} is no version. Name it NAME/1.json, NAME/2.json and so on.`;
    if (names && !names.includes(at.name)) return [];
    return problemOf(() => brokenPromise(registry, registry.get(at.name, at.version), fallback));
  });
  return [...new Set(problems)];
}

/** Released versions that were since removed, or edited so that a job pinned to one would notice. */
export function checkEdits(released: Registry, now: Registry): string[] {
  const check = (name: string, version: number): string | undefined => {
    const path = `${name}/${version}.json`;
    if (!now.has(name, version)) return `${now.place}/${path} is gone, but ${released.place} has it. Put it back.`;
    if (now.files[path] === released.files[path]) return undefined;
    const [before, after] = [specOf(released, name, version), specOf(now, name, version)];
    if (!before || !after) return undefined;
    const changes = breakingChanges(
      [{ label: released.place, spec: before }],
      { label: 'the edit', spec: after },
      'full',
    );
    const dropped = before.columns.filter(
      (old) => old.nullable && !after.columns.some(({ name }) => name === old.name),
    );
    changes.push(...dropped.map(({ name }) => `column "${name}" is gone`));
    if (changes.length === 0) return undefined;
    return `${now.place}/${path} was edited. Undo that, and publish a new version:${listed(changes)}`;
  };
  return released.names().flatMap((name) => released.versions(name).flatMap((version) => check(name, version) ?? []));
}

/** An unreadable file is for `checkVersions` to report, and mending one is no breaking edit. */
function specOf(registry: Registry, name: string, version: number): SchemaVersion['spec'] | undefined {
  try {
    return registry.get(name, version).spec;
  } catch {
    return undefined;
  }
}

function problemOf(check: () => string | undefined): string | [] {
  try {
    return check() ?? [];
  } catch (error) {
    if (error instanceof TidemarkError) return error.message;
    throw error;
  }
}

function listed(changes: string[]): string {
  return changes.map((change) => `\n  ${change}`).join('');
}
