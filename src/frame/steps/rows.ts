import { columnNamed } from '../../schema/column-names.js';
import { TidemarkError } from '../../support/errors.js';
import { type Node, readsOtherRows, type SortNode } from '../expr/node.js';
import { clause, direction, render } from '../expr/render.js';
import { describeOver, numbered, orderColumn, orderTerms, type Query, quotedNames, scopeOf } from '../plan.js';

export async function filter(input: Query, condition: Node): Promise<Query> {
  const sql = render(condition, scopeOf(input));
  const [{ type } = { type: '' }] = await describeOver(input, [sql]);
  if (type !== 'boolean') {
    throw new TidemarkError(`expected a condition, such as col('amount').gt(0), found a value of type ${type}.`);
  }
  return { ...input, sql: `SELECT * FROM (${input.sql}) ${readsOtherRows(condition) ? 'QUALIFY' : 'WHERE'} ${sql}` };
}

/** Only records the keys. The rows are sorted once, when a later step or the reader needs them so. */
export async function sort(input: Query, keys: SortNode[]): Promise<Query> {
  if (keys.length === 0) throw new TidemarkError('at least one column is needed.');
  const added = keys.map((key) => ({ ...orderColumn(direction(key)), sql: render(key.by, scopeOf(input)) }));
  const terms = added.map(({ name, sql }) => `${sql} AS ${name}`);
  await describeOver(input, terms);
  const sql = `SELECT *, ${terms.join(', ')} FROM (${input.sql})`;
  return { ...input, sql, order: [...added, ...input.order], sorted: true };
}

export function limit(input: Query, rows: number, offset: number): Query {
  const orderBy = clause('ORDER BY', orderTerms(input));
  return { ...input, sql: `SELECT * FROM (${input.sql})${orderBy} LIMIT ${rows} OFFSET ${offset}` };
}

export function distinct(input: Query, keys: string[], ordered: boolean): Query {
  if (keys.length === 0 && !ordered && !input.sorted) {
    return { ...input, order: [], sql: `SELECT DISTINCT ${quotedNames(input.columns).join(', ')} FROM (${input.sql})` };
  }
  const columns = keys.length > 0 ? keys.map((key) => columnNamed(input.columns, key)) : input.columns;
  const rows = numbered(input);
  const window = clause('PARTITION BY', quotedNames(columns)) + clause('ORDER BY', orderTerms(rows));
  return { ...rows, sql: `SELECT * FROM (${rows.sql}) QUALIFY row_number() OVER (${window}) = 1` };
}
