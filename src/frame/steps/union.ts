import { columnNamed } from '../../schema/column-names.js';
import { quoteName } from '../../schema/quote.js';
import { atPlace } from '../../support/at-place.js';
import { getEngine } from '../engine.js';
import { clause } from '../expr/render.js';
import { narrowSums } from '../narrow-sums.js';
import { orderColumn, orderTerms, type Query, quotedNames, standIn } from '../plan.js';
import { columnTerm, withZones } from '../values/term.js';
import { unify } from '../values/unify.js';
import { checkSameKind } from './same-kind.js';

/** The rows of each part in turn, their columns matched by name. */
export async function union(first: Query, others: Query[], ordered: boolean): Promise<Query> {
  for (const other of others) checkSameColumns(first, other);
  const parts = [first, ...others];
  const united = first.columns.map(({ name }) =>
    unify(parts.map((part) => columnTerm(quoteName(name), columnNamed(part.columns, name)))),
  );
  const valuesOf = (at: number): string =>
    quotedNames(first.columns)
      .map((name, column) => `${united[column]?.terms[at]?.sql} AS ${name}`)
      .join(', ');
  const engine = await getEngine();
  const standIns = parts.map((part, at) => `SELECT ${valuesOf(at)} FROM (${standIn(part)})`);
  const columns = withZones(await engine.describe(standIns.join(' UNION ALL ')), united);

  const sorted = parts.some((part) => part.sorted);
  const [index, position] = [orderColumn(), orderColumn()];
  const order = ordered || sorted ? [index, position] : [];
  const selects = parts.map((part, at) => {
    const number = `row_number() OVER (${clause('ORDER BY', orderTerms(part))})`;
    const hidden = order.length > 0 ? `, ${at} AS ${index.name}, ${number} AS ${position.name}` : '';
    return `SELECT ${valuesOf(at)}${hidden} FROM (${part.sql})`;
  });
  return narrowSums({ sql: selects.join(' UNION ALL '), columns, order, sorted });
}

function checkSameColumns(first: Query, other: Query): void {
  for (const { name } of other.columns) columnNamed(first.columns, name);
  for (const column of first.columns) {
    const partner = atPlace('the other frame', () => columnNamed(other.columns, column.name));
    checkSameKind(column, partner);
  }
}
