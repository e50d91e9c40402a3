import { type Digits, digitsOf, isNumeric, kindOf } from '../../schema/column-type.js';
import { quoteValue } from '../../schema/quote.js';
import type { ColumnType } from '../../schema/spec.js';
import { floatDigits, floatRemainder, ID_SCALE, loneNumber } from '../../schema/text/numbers.js';
import { matches } from '../../schema/text/plain-sql.js';
import { TidemarkError } from '../../support/errors.js';
import { cast, FLOAT_DIGITS, isAlwaysShort, isShort } from './cast.js';
import { isTextLiteral, literalBeside } from './literal.js';
import { type Term, using } from './term.js';
import { unify } from './unify.js';
import { instantOf, namesInstant } from './zone.js';

/** One side of a comparison. Where no type holds both, it is the nearest float, and `rest` settles a tie. */
interface Side {
  main: string;
  rest?: string | undefined;
}

/** SQL that compares what the two terms mean, whatever their types. */
export function compare(left: Term, symbol: string, right: Term): string {
  const [a, b] = sides(left, right);
  const mains = `${a.main} ${symbol} ${b.main}`;
  if (!a.rest && !b.rest) return mains;
  return `CASE WHEN ${a.main} = ${b.main} THEN ${a.rest ?? 0} ${symbol} ${b.rest ?? 0} ELSE ${mains} END`;
}

/** SQL that is true where two keys are equal, in a form that a join can hash. */
export function matchKeys(left: Term, right: Term, nullSafe: boolean): string {
  const [a, b] = sides(left, right);
  const mains = `${a.main} ${nullSafe ? 'IS NOT DISTINCT FROM' : '='} ${b.main}`;
  return a.rest || b.rest ? `${mains} AND coalesce(${a.rest ?? 0}, 0) = coalesce(${b.rest ?? 0}, 0)` : mains;
}

export function isBetween(term: Term, low: Term, high: Term): string {
  if (!term.type || (low.type === term.type && high.type === term.type))
    return `${term.sql} BETWEEN ${low.sql} AND ${high.sql}`;
  return `${compare(term, '>=', low)} AND ${compare(term, '<=', high)}`;
}

/** SQL for whether the term equals any of the others. It is null if the term is. */
export function isAmong(term: Term, others: Term[]): string {
  const lists = new Map<string, { own: string; items: string[] }>();
  for (const other of others) {
    const [own, item] = wholeSides(term, other);
    // The engine would give a list of several types one that rounds some of them.
    const key = `${literalBeside(other, term.type).type} ${own}`;
    if (!lists.has(key))
      lists.set(key, { own: using(term.sql, (sql) => wholeSides({ ...term, sql }, other)[0]), items: [] });
    lists.get(key)?.items.push(item);
  }
  const tests = [...lists.values()].map(({ own, items }) => `${own} IN (${items.join(', ')})`).join(' OR ');
  return [...lists.values()].every(({ own }) => own === term.sql)
    ? tests
    : `CASE WHEN ${term.sql} IS NOT NULL THEN ${tests} END`;
}

/** Each side as one value. */
function wholeSides(left: Term, right: Term): [string, string] {
  const [a, b] = sides(left, right);
  return a.rest || b.rest ? [`(${a.main}, ${a.rest ?? 0})`, `(${b.main}, ${b.rest ?? 0})`] : [a.main, b.main];
}

function sides(left: Term, right: Term): [Side, Side] {
  const [a, b] = [facing(left, right), facing(right, left)];
  if (a.type && b.type && a.type !== b.type) {
    if (needsFloats(a.type, b.type)) return [asFloat(a, b), asFloat(b, a)];
    if (kindOf(a.type) === 'nested' && kindOf(b.type) === 'nested') {
      const { terms, type } = unify([a, b]);
      if (type) return terms.map(({ sql }) => ({ main: sql })) as [Side, Side];
      throw new TidemarkError(`${a.type} cannot be compared with ${b.type}. Cast one of them.`);
    }
  }
  return [{ main: a.sql }, { main: b.sql }];
}

/** Text becomes the time or the boolean that it spells, and a literal the number too. */
function facing(term: Term, other: Term): Term {
  const { type = 'string' } = other;
  if (term.zone && namesInstant(other)) return { sql: instantOf(term), type: term.type };
  if (isTextLiteral(term)) {
    const literal = literalBeside(term, type);
    // A number that the other's type cannot hold stays text, since it may have too many digits for any type.
    const fits = literal.type === type && literal.value !== undefined;
    return isNumeric(type) && !fits && loneNumber(term.value.trim(), true) ? term : literal;
  }
  if (typeof term.value === 'number' && kindOf(type) === 'decimal') {
    // Decimals are compared much sooner than floats and their remainders.
    const digits = floatDigits(term.value);
    const exact = literalBeside({ sql: quoteValue(digits), type: 'string', value: digits }, type);
    if (exact.type === type && exact.value !== undefined) return exact;
  }
  if (typeof term.value === 'number') return literalBeside(term, type);
  if (term.type !== 'string' || !(kindOf(type) === 'temporal' || type === 'boolean')) return term;
  const read = type === 'date' ? 'timestamp' : type;
  return { sql: cast(term.sql, 'string', read), type: read };
}

/** Whether both are numbers or text, and no exact type holds every value of both. */
function needsFloats(...types: ColumnType[]): boolean {
  if (!types.every((type) => isNumeric(type) || type === 'string')) return false;
  if (types.some((type) => type === 'string' || type === 'uint128' || kindOf(type) === 'float')) return true;
  const most = (side: keyof Digits): number => Math.max(...types.map((type) => digitsOf(type)[side]));
  return types.some((type) => kindOf(type) === 'decimal') && most('whole') + most('fraction') > 38;
}

function asFloat(term: Term, other: Term): Side {
  const { sql, type = 'float64' } = term;
  return { main: type === 'float64' ? sql : cast(sql, type, 'float64'), rest: remainder(term, type, other) };
}

/** Undefined where it is 0 in every tie. */
function remainder({ sql, value }: Term, type: ColumnType, other: Term): string | undefined {
  if (kindOf(type) === 'float' || (type !== 'string' && isAlwaysShort(type))) return undefined;
  if (kindOf(type) === 'integer' && Math.abs(Number(value ?? other.value)) < 2 ** 53) return undefined;
  if (value !== undefined) return `CAST(${quoteValue(floatRemainder(String(value)))} AS HUGEINT)`;
  let isZero = type === 'string' ? matches(sql, String.raw`-?[\d.]{1,${FLOAT_DIGITS}}`) : isShort(sql, type);
  // Beside a float, text is the float that it would be in a file.
  if (type === 'string' && kindOf(other.type ?? '') === 'float')
    isZero = `abs(${cast(sql, type, 'float64')}) < ${2 ** 53}`;
  const text = `CAST(${sql} AS VARCHAR)`;
  const ofId = `(CAST(${text} AS HUGEINT) - CAST(CAST(${text} AS DOUBLE) AS HUGEINT)) * ${2n * 10n ** BigInt(ID_SCALE)}`;
  return `CASE WHEN ${isZero} THEN 0 WHEN ${matches(text, String.raw`-?\d{16,19}`)} THEN ${ofId}
    ELSE CAST(tidemark_remainder(${text}) AS HUGEINT) END`;
}
