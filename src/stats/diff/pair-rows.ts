import { getEngine } from '../../frame/engine.js';
import { clause } from '../../frame/expr/render.js';
import { quoteValue } from '../../schema/quote.js';
import type { Compared } from './model.js';

// Throughout, `rows` is a table or subquery of both sides: `is_actual`, `position`, then the columns by alias.

const LONGEST_GUESSED_KEY = 4;

export function aliasesOf(columns: Compared[]): string[] {
  return columns.map(({ alias }) => alias);
}

/** Null equals null, and NaN equals NaN. */
function same({ within }: Compared, a: string, b: string): string {
  const equal = `${a} IS NOT DISTINCT FROM ${b}`;
  if (!within) return equal;
  const [x, y] = [`CAST(${a} AS DOUBLE)`, `CAST(${b} AS DOUBLE)`];
  const allowed = `greatest(${quoteValue(within.absolute)}, ${quoteValue(within.relative)} * greatest(abs(${x}), abs(${y})))`;
  // Subtracting first keeps the last digits of large integers, and TRY survives its overflow.
  const gap = `abs(coalesce(TRY(CAST(${a} - ${b} AS DOUBLE)), ${x} - ${y}))`;
  return `(${equal} OR (isfinite(${x}) AND isfinite(${y}) AND ${gap} <= ${allowed}) IS TRUE)`;
}

/**
 * The rows that differ when the sides are paired on these columns, rows that tie being paired in sorted order.
 * Each has `actual` and `expected` (positions, or null), and for each alias `actual_`, `expected_` and `changed_`.
 */
export function unequalPairs(rows: string, columns: Compared[], on: string[]): string {
  const nth = `row_number() OVER (PARTITION BY ${['is_actual', ...on]} ORDER BY ${aliasesOf(columns)})`;
  const cells = columns.map((column) => {
    const [a, e] = [`a.${column.alias}`, `e.${column.alias}`];
    const changed = `a.nth IS NOT NULL AND e.nth IS NOT NULL AND NOT ${same(column, a, e)}`;
    return `${a} AS actual_${column.alias}, ${e} AS expected_${column.alias}, ${changed} AS changed_${column.alias}`;
  });
  const matches = [...on, 'nth'].map((name) => `a.${name} IS NOT DISTINCT FROM e.${name}`);
  return `WITH numbered AS (SELECT *, ${nth} AS nth FROM ${rows})
    SELECT * FROM (
      SELECT a.position AS actual, e.position AS expected, ${cells}
      FROM (FROM numbered WHERE is_actual) AS a FULL JOIN (FROM numbered WHERE NOT is_actual) AS e ON ${matches.join(' AND ')}
    ) WHERE actual IS NULL OR expected IS NULL OR list_contains([${columns.map(({ alias }) => `changed_${alias}`)}], TRUE)`;
}

/** The first few exact columns, if together they tell all rows of each side apart. */
export async function guessKey(rows: string, columns: Compared[]): Promise<Compared[] | undefined> {
  const engine = await getEngine();
  const exact = columns.filter(({ within }) => !within).slice(0, LONGEST_GUESSED_KEY);
  for (const key of exact.map((_, at) => exact.slice(0, at + 1))) {
    const groupBy = clause('GROUP BY', ['is_actual', ...aliasesOf(key)]);
    if ((await engine.rows(`SELECT 1 FROM ${rows}${groupBy} HAVING count(*) > 1 LIMIT 1`)).length === 0) return key;
  }
  return undefined;
}

/**
 * Adds `near_ALIAS` for each inexact column: one number for each run of values that lie within tolerance of their
 * neighbours. Pairing on it is safe from the noise that would upset a sort by the values themselves.
 */
export function withNeighbourhoods(rows: string, columns: Compared[]): { rows: string; on: string[] } {
  const inexact = columns.filter(({ within }) => within);
  const on = columns.map(({ alias, within }) => (within ? `near_${alias}` : alias));
  const before = inexact.map(({ alias }) => `lag(${alias}) OVER (ORDER BY ${alias}) AS before_${alias}`);
  const near = inexact.map((column) => {
    const { alias } = column;
    const runs = `count_if(NOT ${same(column, alias, `before_${alias}`)}) OVER (ORDER BY ${alias})`;
    return `${runs} AS near_${alias}`;
  });
  return { rows: `(SELECT ${['*', ...near]} FROM (SELECT ${['*', ...before]} FROM ${rows}))`, on };
}

/** The columns in which both sides hold the same values, in whatever rows. */
export async function unchangedColumns(rows: string, columns: Compared[]): Promise<Compared[]> {
  const balances = columns.map(({ alias }) => `sum(hash(${alias})::HUGEINT * if(is_actual, 1, -1)) = 0 AS ${alias}`);
  const [balanced] = await (await getEngine()).rows(`SELECT ${balances} FROM ${rows}`);
  return columns.filter(({ alias }) => balanced?.[alias]);
}
