import { isNumeric, kindOf } from '../../schema/column-type.js';
import { becomesText, commonType } from '../../schema/common-type.js';
import type { ColumnType } from '../../schema/spec.js';
import { cast, eachPart, isAlwaysShort, orFail } from './cast.js';
import { reversibleCast } from './exact-cast.js';
import { isTextLiteral, literalBeside } from './literal.js';
import { type Term, using } from './term.js';
import { onClock } from './zone.js';

/** The terms in one type that holds them all. Where a value does not fit that type, the query fails. */
export function unify(given: Term[]): Pick<Term, 'type' | 'zone'> & { terms: Term[] } {
  const computed = given.filter(({ value }) => value === undefined);
  const anchor = typeOfAll(computed.length > 0 ? computed : given.filter((term) => !isTextLiteral(term)));
  const [name, ...others] = new Set(computed.map((term) => term.zone?.name));
  const zone = name === undefined || others.length > 0 ? undefined : { name };
  const terms = given.map((term) => literalBeside(onClock(term, zone), anchor));
  const type = typeOfAll(terms);
  return {
    type,
    zone,
    terms: terms.map((term) => (type && term.type ? { sql: widen(term.sql, term.type, type), type } : term)),
  };
}

/** One of the terms, as chosen by the SQL that `choose` writes. */
export function oneOf(given: Term[], choose: (values: string[]) => string): Term {
  const { terms, ...known } = unify(given);
  return { ...known, sql: choose(terms.map(({ sql }) => sql)) };
}

/** Undefined if any type is unknown, or if they are of different kinds, which are left for the engine to refuse. */
function typeOfAll(terms: Term[]): ColumnType | undefined {
  const types = [...new Set(terms.filter(({ value }) => value !== null).map(({ type }) => type))];
  if (types.length <= 1) return types[0];
  if (!types.every((type) => type !== undefined)) return undefined;
  const type = types.reduce((a, b) => commonType(a, b));
  return types.some((each) => becomesText(each, type)) ? undefined : type;
}

function widen(source: string, from: ColumnType, to: ColumnType): string {
  if (from === to) return source;
  const parts = eachPart(source, from, to, widen);
  if (parts) return parts;
  if (to !== 'float64' || !isNumeric(from) || kindOf(from) === 'float' || isAlwaysShort(from))
    return cast(source, from, to);
  const remedy = "Cast the floats beside it to a decimal, or round it with cast('float64').";
  return using(source, (number) => {
    const { value, exact } = reversibleCast(number, from, to);
    return orFail(`CASE WHEN ${exact} THEN ${value} END`, number, `to float64 without losing digits. ${remedy}`);
  });
}
