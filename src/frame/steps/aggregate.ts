import { checkNames, columnNamed } from '../../schema/column-names.js';
import { quoteName } from '../../schema/quote.js';
import { clause, termOf } from '../expr/render.js';
import { narrowSums } from '../narrow-sums.js';
import { describeOver, orderColumn, type Query, scopeOf } from '../plan.js';
import { columnTerm, withZones } from '../values/term.js';
import type { Named } from './project.js';

/** One row for each group, in the order of the keys. */
export async function aggregate(input: Query, keys: string[], results: Named[]): Promise<Query> {
  const keyTerms = keys.map((key) => columnTerm(quoteName(key), columnNamed(input.columns, key)));
  const names = [...keys, ...results.map(([name]) => name)];
  checkNames(names);
  const scope = { ...scopeOf(input), groupKeys: keys };
  const values = [...keyTerms, ...results.map(([, node]) => termOf(node, scope))];
  const terms = values.map(({ sql }, at) => `${sql} AS ${quoteName(names[at] ?? '')}`);
  const groupBy = clause('GROUP BY', keys.map(quoteName)) || ' GROUP BY ()';
  const columns = withZones(await describeOver(input, terms, groupBy), values);
  const order = keys.map(() => orderColumn());
  const orderCopies = order.map(({ name }, at) => `${keyTerms[at]?.sql} AS ${name}`);
  const sql = `SELECT ${[...terms, ...orderCopies].join(', ')} FROM (${input.sql})${groupBy}`;
  return narrowSums({ sql, columns, order, sorted: false });
}
