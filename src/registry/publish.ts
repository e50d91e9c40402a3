import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Rule } from '../schema/spec.js';
import { TidemarkError, UsageError } from '../support/errors.js';
import { brokenPromise } from './check-versions.js';
import type { RegistryProject } from './model.js';
import { readFolder } from './read-folder.js';
import { SCHEMA_NAME } from './registry.js';
import { formatSchemaFile, type SchemaFile } from './schema-file.js';

export interface Published {
  version: number;
  file: string;
  /** False if the latest version was the same already. */
  added: boolean;
}

/** Writes a schema's next version into the registry's folder, unless it would break an earlier one. */
export function publish({ root, registry: settings }: RegistryProject, name: string, given: SchemaFile): Published {
  if (!SCHEMA_NAME.test(name)) {
    throw new UsageError(`"${name}" cannot name a schema. Use up to 100 letters, digits, "_" and "-".`);
  }
  const registry = readFolder(root, settings.path);
  const fileOf = (version: number): string => join(settings.path, name, `${version}.json`);
  const latest = registry.has(name) ? registry.get(name) : undefined;
  const draft = withReleasedRules(given, latest?.spec.rules ?? []);
  if (latest && formatSchemaFile({ spec: latest.spec }) === formatSchemaFile({ spec: draft.spec })) {
    return { version: latest.version, file: fileOf(latest.version), added: false };
  }

  const version = (latest?.version ?? 0) + 1;
  const problem = brokenPromise(registry, { ...draft, name, version }, settings.compatibility);
  if (problem)
    throw new TidemarkError(`${problem}\nNothing was written. If the break is meant, add --compatibility none.`);
  const path = resolve(root, fileOf(version));
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, formatSchemaFile(draft), { flag: 'wx' });
  return { version, file: fileOf(version), added: true };
}

/** Rules are compared as text, so one that has not changed keeps the SQL that it was released with. */
function withReleasedRules(draft: SchemaFile, released: Rule[]): SchemaFile {
  const rules = draft.spec.rules.map((rule) => ({
    name: rule.name,
    sql: released.find(({ sql }) => sql === rule.untypedSql)?.sql ?? rule.sql,
  }));
  return { ...draft, spec: { ...draft.spec, rules } };
}
