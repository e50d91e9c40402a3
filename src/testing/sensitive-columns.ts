import { looseName } from '../formats/match-names.js';
import type { Project } from '../job/project.js';
import type { ColumnSpec } from '../schema/spec.js';
import { TidemarkError } from '../support/errors.js';
import { loadAllJobs } from './load-all-jobs.js';

/** By loose name, with the declaration of each that has one. */
export type SensitiveColumns = Map<string, ColumnSpec | undefined>;

/**
 * The columns that any schema or test data of the project calls sensitive. A mark counts everywhere,
 * since the column is the same one in a job that reads it without a schema, and in the files that it is joined to.
 */
export async function sensitiveColumns(project: Project): Promise<SensitiveColumns> {
  const { jobs, errors } = await loadAllJobs(project);
  if (errors.length > 0) {
    throw new TidemarkError(`${errors.join('\n')}\nMend that first: the job may mark columns as sensitive.`);
  }
  const columns = jobs.flatMap((job) => [...job.inputs, ...job.outputs]).flatMap(({ schema }) => schema?.columns ?? []);
  const listed = Object.values(project.testData).flatMap((source) => source.sensitive ?? []);
  const sensitive: SensitiveColumns = new Map(listed.map((name) => [looseName(name), undefined]));
  for (const column of columns) {
    const name = looseName(column.name);
    if (column.sensitive && !sensitive.get(name)?.format) sensitive.set(name, column);
  }
  return sensitive;
}
