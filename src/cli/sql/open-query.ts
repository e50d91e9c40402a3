import { datasetRelation, localPaths } from '../../datasets/read.js';
import { getEngine } from '../../frame/engine.js';
import type { Relation } from '../../frame/relation.js';
import { withNearest } from '../../frame/sql.js';
import type { Project } from '../../job/project.js';
import { quoteName, quoteValue } from '../../schema/quote.js';
import { findTables } from './find-tables.js';
import { parseQuery } from './parse-query.js';

/** A query's rows. It leaves this process's engine unable to reach any file but those of the datasets named. */
export async function openQuery(query: string, project: Project): Promise<Relation> {
  const parsed = await parseQuery(query);
  const tables = await findTables(project, parsed);
  const engine = await getEngine();
  for (const { name, files, columns } of tables) {
    const { sql } = await datasetRelation(project.datasetsRoot, files, columns);
    await engine.run(`CREATE VIEW ${quoteName(name)} AS ${sql}`);
  }
  const files = tables.flatMap((table) => table.files);
  const paths = await localPaths(project.datasetsRoot, files);
  await engine.run(`SET allowed_paths = ${quoteValue(paths)}; SET enable_external_access = false`);
  const sql = `SELECT * FROM query(${quoteValue(parsed.text)})`;
  return { sql, columns: await engine.describe(sql).catch((error) => withNearest(error, tables)) };
}
