import { checkNames, columnNamed } from '../../schema/column-names.js';
import { quoteName } from '../../schema/quote.js';
import { clause, render } from '../expr/render.js';
import { narrowSums } from '../narrow-sums.js';
import { describeOver, orderColumn, type Query, quotedNames, scopeOf } from '../plan.js';
import type { Named } from './project.js';

/** One row for each group, in the order of the keys. */
export async function aggregate(input: Query, keys: string[], results: Named[]): Promise<Query> {
  const keyTerms = quotedNames(keys.map((key) => columnNamed(input.columns, key)));
  checkNames([...keys, ...results.map(([name]) => name)]);
  const scope = { ...scopeOf(input), groupKeys: keys };
  const terms = [...keyTerms, ...results.map(([name, node]) => `${render(node, scope)} AS ${quoteName(name)}`)];
  const groupBy = clause('GROUP BY', keyTerms) || ' GROUP BY ()';
  const columns = await describeOver(input, terms, groupBy);
  const order = keys.map(() => orderColumn());
  const orderCopies = order.map(({ name }, at) => `${keyTerms[at]} AS ${name}`);
  const sql = `SELECT ${[...terms, ...orderCopies].join(', ')} FROM (${input.sql})${groupBy}`;
  return narrowSums({ sql, columns, order, sorted: false });
}
