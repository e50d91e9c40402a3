import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { loadJob } from '../../job/load.js';
import type { Project } from '../../job/project.js';
import { parseSchemaFile, type SchemaFile } from '../../registry/schema-file.js';
import { atPlace } from '../../support/at-place.js';
import { found, NotFoundError } from '../../support/errors.js';

/** The schema in a JSON file, or the one that `JOB.INPUT` or `JOB.OUTPUT` declares. */
export async function readDraft(project: Project, source: string): Promise<SchemaFile> {
  const file = [resolve(project.root, source), resolve(source)].find((path) => existsSync(path));
  if (file) return atPlace(source, () => parseSchemaFile(readFileSync(file, 'utf8')));
  const [, jobName, part] = /^([\w-]+)\.(?!json$)([\w-]+)$/.exec(source) ?? [];
  if (!jobName) throw new NotFoundError(`There is no file "${source}". Give a JSON file, JOB.INPUT or JOB.OUTPUT.`);

  const { inputs, outputs } = await loadJob(project, jobName, { anyEnvironment: true });
  const declared = [...outputs, ...inputs].filter(({ schema }) => schema);
  const spec = declared.find(({ name }) => name === part)?.schema;
  if (spec) return { spec };
  const names = declared.map(({ name }) => name);
  throw new NotFoundError(`Job "${jobName}" has no input or output "${part}" with a schema ${found(names)}.`);
}
