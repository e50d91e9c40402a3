import { getEngine } from '../../frame/engine.js';
import type { Relation } from '../../frame/relation.js';
import { quoteName } from '../../schema/quote.js';
import { castColumns } from '../cast-columns.js';
import { textOf } from './text-sql.js';

/** A few rows with each value spelled as in an export, for people to read. */
export async function textRows(relation: Relation): Promise<(string | null)[][]> {
  const engine = await getEngine();
  const { sql, columns } = castColumns(relation);
  const texts = columns.map(({ name, type }) => textOf(quoteName(name), type));
  const rows = await engine.rows<{ texts: (string | null)[] }>(`SELECT [${texts.join(', ')}] AS texts FROM (${sql})`);
  return rows.map((row) => row.texts);
}
