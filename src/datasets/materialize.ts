import { getEngine } from '../frame/engine.js';
import type { Relation } from '../frame/relation.js';

/** Computes the rows once, so that what is validated, measured and written is the same even if the query is not pure. */
export async function materialize({ sql, columns }: Relation): Promise<Relation> {
  const engine = await getEngine();
  const table = engine.uniqueName('rows');
  await engine.run(`CREATE TABLE ${table} AS ${sql}`);
  return { sql: `SELECT * FROM ${table}`, columns };
}
