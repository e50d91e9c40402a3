import type { DataFile } from '../../datasets/model.js';
import type { Project } from '../../job/project.js';
import { foldName } from '../../schema/column-names.js';
import { didYouMean } from '../../schema/nearest-name.js';
import type { Column } from '../../schema/spec.js';
import { versionFiles } from '../../state/datasets/files.js';
import { listDatasets, requireVersion, type StoredVersion } from '../../state/datasets/versions.js';
import { found, NotFoundError, UsageError } from '../../support/errors.js';
import { hasState, parseReference, readState } from '../source.js';
import type { ParsedQuery } from './parse-query.js';

interface Table {
  name: string;
  files: DataFile[];
  columns: Column[];
}

/** The versions that a query's tables stand for. The current ones are those of one moment. */
export async function findTables(project: Project, names: ParsedQuery): Promise<Table[]> {
  if (!hasState(project)) {
    matchTables(names, []);
    return [];
  }
  return readState(project, async (db) => {
    const tables: Table[] = [];
    for (const { name, dataset, version } of matchTables(names, await listDatasets(db))) {
      const { columns } = await requireVersion(db, dataset, version);
      tables.push({ name, columns, files: await versionFiles(db, dataset, version) });
    }
    return tables;
  });
}

/** Throws for a table that is neither a dataset nor the query's own. SQL ignores case, and datasets' names do not. */
function matchTables({ tables, own }: ParsedQuery, latest: StoredVersion[]) {
  const all = latest.map(({ dataset }) => dataset);
  const matches = new Map<string, { name: string; dataset: string; version: number }>();
  for (const table of tables) {
    const { name, version } = parseReference(table);
    const alike = latest.filter(({ dataset }) => foldName(dataset) === foldName(name));
    const match = alike.length === 1 ? alike[0] : alike.find(({ dataset }) => dataset === name);
    if (!match && own.map(foldName).includes(foldName(table))) continue;
    if (!match) throw new NotFoundError(`There is no dataset "${name}" ${found(all)}.${didYouMean(name, all)}`);
    const twin = matches.get(foldName(table));
    if (twin && twin.dataset !== match.dataset) {
      throw new UsageError(`One query cannot read both "${twin.name}" and "${table}", which differ only in case.`);
    }
    matches.set(foldName(table), { name: table, dataset: match.dataset, version: version ?? match.version });
  }
  return [...matches.values()];
}
