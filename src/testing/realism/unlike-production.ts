import { matchNames } from '../../formats/match-names.js';
import { getEngine } from '../../frame/engine.js';
import type { Relation } from '../../frame/relation.js';
import { isNumeric, kindOf } from '../../schema/column-type.js';
import { quoteName, quoteValue } from '../../schema/quote.js';
import type { Column } from '../../schema/spec.js';
import { found } from '../../support/errors.js';
import { isAlike } from './merge-profiles.js';
import { isOddSql, type OddRows } from './odd-rows.js';
import type { SavedColumn, SavedInput } from './saved-profile.js';

interface Check {
  column: string;
  /** True for a value that production does not have. */
  fails: string;
  production: string;
}

const EXAMPLES = 3;

/** What the rows have and production does not, in words. The relation must keep its order. */
export async function unlikeProduction(rows: Relation, saved: SavedInput, odd?: OddRows): Promise<string[]> {
  if (odd === true) return [];
  const names = saved.columns.map(({ name }) => name);
  const problems: string[] = [];
  const checks: Check[] = [];
  for (const column of rows.columns) {
    const real = saved.columns[matchNames([column.name], names)[0]?.[0] ?? -1];
    if (real) checks.push(...checksOf(column, real, saved.ignore.includes(real.name)));
    else problems.push(`column "${column.name}" is not in production ${found(names)}`);
  }
  const engine = await getEngine();
  const numbered = `SELECT *, row_number() OVER () AS tidemark_row FROM (${rows.sql})`;
  const usual = `SELECT * FROM (${numbered}) WHERE NOT (${isOddSql(rows, odd)})`;
  for (const check of checks) {
    const examples = await engine.rows<Example>(
      `SELECT tidemark_row AS row, CAST(to_json(${quoteName(check.column)}) AS VARCHAR) AS value, count(*) OVER () AS total
       FROM (${usual}) WHERE ${check.fails} ORDER BY tidemark_row LIMIT ${EXAMPLES}`,
    );
    if (examples.length > 0) problems.push(describe(check, examples));
  }
  return problems;
}

function checksOf({ name, type }: Column, real: SavedColumn, ignored: boolean): Check[] {
  const value = quoteName(name);
  const check = (fails: string, production: string): Check => ({ column: name, fails, production });
  const nulls = real.nulls ? [] : [check(`${value} IS NULL`, 'no nulls')];
  if (real.type === undefined) return [check(`${value} IS NOT NULL`, 'only nulls')];
  if (!isAlike(type, real.type)) return [...nulls, check(`${value} IS NOT NULL`, `${real.type}, not ${type}`)];
  const isFraction = kindOf(real.type) === 'integer' && kindOf(type) !== 'integer';
  const checks = isFraction
    ? [...nulls, check(`${value} <> trunc(${value})`, `only whole numbers (${real.type})`)]
    : nulls;
  if (ignored) return checks;
  if (real.categories && type === 'string') {
    const listed = real.categories.map((each) => JSON.stringify(each)).join(', ');
    checks.push(check(`NOT list_contains(${quoteValue(real.categories)}, ${value})`, `only ${listed}`));
  }
  if (real.min !== undefined && real.max !== undefined && isNumeric(type)) {
    const [min, max] = [real.min, real.max].map((bound) => quoteValue(exact(bound)));
    checks.push(check(`${value} NOT BETWEEN ${min} AND ${max}`, `${real.min} to ${real.max}`));
  }
  return checks;
}

function exact(bound: number | string): number | bigint {
  return typeof bound === 'string' && /^-?\d+$/.test(bound) ? BigInt(bound) : Number(bound);
}

interface Example {
  row: bigint;
  value: string | null;
  total: bigint;
}

function describe({ column, production }: Check, examples: Example[]): string {
  const shown = examples.map(({ row, value }) => `${value} in row ${row}`).join(', ');
  const more = Number(examples[0]?.total) - examples.length;
  return `column "${column}" has ${shown}${more > 0 ? ` and ${more} more` : ''}; production has ${production}`;
}
