import { checkNames, columnNamed, foldName } from '../../schema/column-names.js';
import { quoteName } from '../../schema/quote.js';
import { atPlace } from '../../support/at-place.js';
import { TidemarkError } from '../../support/errors.js';
import { getEngine } from '../engine.js';
import { choosing } from '../expr/node.js';
import { numbered, orderColumn, type Query, standIn } from '../plan.js';
import { matchKeys } from '../values/compare.js';
import { columnTerm, type FrameColumn, type Term, withZones } from '../values/term.js';
import { checkSameKind } from './same-kind.js';

export const JOIN_KINDS = ['inner', 'left', 'full', 'semi', 'anti'] as const;
export type JoinKind = (typeof JOIN_KINDS)[number];

export interface JoinSpec {
  how: JoinKind;
  leftKeys: string[];
  rightKeys: string[];
  nullSafe: boolean;
}

/** Rows keep the left order, and the matches of one row the right order. Unmatched right rows come last. */
export async function join(leftInput: Query, rightInput: Query, spec: JoinSpec, ordered: boolean): Promise<Query> {
  const filtersOnly = spec.how === 'semi' || spec.how === 'anti';
  const left = ordered ? numbered(leftInput) : leftInput;
  const right = ordered && !filtersOnly ? numbered(rightInput) : rightInput;
  const on = condition(left, right, spec);
  const from = (leftSql: string, rightSql: string): string =>
    `FROM (${leftSql}) AS l ${spec.how.toUpperCase()} JOIN (${rightSql}) AS r ON ${on}`;
  if (filtersOnly) return { ...left, sql: `SELECT l.* ${from(left.sql, right.sql)}` };

  const joined = joinedTerms(left, right, spec);
  const terms = joined.map(({ name, sql }) => `${sql} AS ${quoteName(name)}`).join(', ');
  const engine = await getEngine();
  const columns = withZones(await engine.describe(`SELECT ${terms} ${from(standIn(left), standIn(right))}`), joined);
  const kept = [
    ...(spec.how === 'full' && ordered ? [unmatchedLast(left)] : []),
    ...left.order.map(({ name, direction }) => ({ sql: `l.${name}`, direction })),
    ...right.order.map(({ name, direction }) => ({ sql: `r.${name}`, direction })),
  ].map(({ sql, direction }) => ({ ...orderColumn(direction), sql }));
  const hidden = kept.map(({ sql, name }) => `, ${sql} AS ${name}`).join('');
  return { sql: `SELECT ${terms}${hidden} ${from(left.sql, right.sql)}`, columns, order: kept, sorted: left.sorted };
}

function unmatchedLast(left: Query): { sql: string; direction: string } {
  return { sql: left.order.map(({ name }) => `l.${name} IS NULL`).join(' AND '), direction: 'ASC' };
}

function condition(left: Query, right: Query, { leftKeys, rightKeys, nullSafe }: JoinSpec): string {
  if (leftKeys.length !== rightKeys.length) {
    throw new TidemarkError(`"on" names ${leftKeys.length} columns, but "rightOn" names ${rightKeys.length}.`);
  }
  const pairs = leftKeys.map((key, at) => {
    const own = columnNamed(left.columns, key);
    const other = atPlace('the other frame', () => columnNamed(right.columns, rightKeys[at] ?? key));
    checkSameKind(own, other);
    return matchKeys(termIn('l', own), termIn('r', other), nullSafe);
  });
  return pairs.join(' AND ') || 'TRUE';
}

function termIn(side: 'l' | 'r', column: FrameColumn): Term {
  return columnTerm(`${side}.${quoteName(column.name)}`, column);
}

function joinedTerms(left: Query, right: Query, { how, leftKeys, rightKeys }: JoinSpec): (Term & { name: string })[] {
  const own = left.columns.map((column) => {
    const { name } = column;
    const partner = how === 'full' ? rightKeys[leftKeys.indexOf(name)] : undefined;
    if (partner === undefined) return { name, ...termIn('l', column) };
    return { name, ...choosing('coalesce')(termIn('l', column), termIn('r', columnNamed(right.columns, partner))) };
  });
  const taken = new Set(own.map(({ name }) => foldName(name)));
  const added = right.columns
    .filter(({ name }) => !rightKeys.includes(name))
    .map((column) => ({
      name: taken.has(foldName(column.name)) ? `${column.name}_right` : column.name,
      ...termIn('r', column),
    }));
  const all = [...own, ...added];
  checkNames(all.map(({ name }) => name));
  return all;
}
