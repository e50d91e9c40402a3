import { decimalDigits, decimalType, digitsOf, isNumeric, kindOf } from '../../schema/column-type.js';
import { commonType } from '../../schema/common-type.js';
import type { ColumnType } from '../../schema/spec.js';
import { cast } from './cast.js';
import { literalBeside } from './literal.js';
import type { Term } from './term.js';

export type Operator = '+' | '-' | '*' | '%';

/** Integers and decimals are exact or overflow. With a float among them, the result is a float. */
export function arithmetic(left: Term, operator: Operator, right: Term): Term {
  const [a, b] = [operand(left, right), operand(right, left)];
  const sql = `${a.sql} ${operator} ${b.sql}`;
  if (!a.type || !b.type) return { sql };
  if (!isNumeric(a.type) || !isNumeric(b.type)) return { sql, type: typeOfTimes(a.type, b.type) };
  const type = commonType(a.type, b.type);
  if (kindOf(type) === 'decimal' && operator !== '%') return { sql, type: decimalResult(a.type, operator, b.type) };
  // Left to itself, the engine takes a float32 for too much, and a float64 when it runs out of digits.
  const isSafe = kindOf(type) === 'integer' && a.type !== 'uint128' && b.type !== 'uint128';
  return { sql: isSafe ? sql : `${converted(a, type)} ${operator} ${converted(b, type)}`, type };
}

/** SQL for an operand of a function of floats. Text is read only if it is a literal. */
export function asFloat(term: Term): string {
  const number = literalBeside(term, 'float64');
  return isNumeric(number.type ?? '') ? converted(number, 'float64') : number.sql;
}

/** `floor` or `ceil`, which the engine would compute in a float even for an integer that is too long for one. */
export function wholePart(name: string, { sql, type }: Term): Term {
  if (type === undefined) return { sql: `${name}(${sql})` };
  if (/int(64|128)/.test(type)) return { sql, type };
  const digits = decimalDigits(type);
  const ofOthers = type === 'float32' ? type : 'float64';
  return { sql: `${name}(${sql})`, type: digits ? decimalType(digits.whole + digits.fraction, 0) : ofOthers };
}

export function round({ sql, type }: Term, places: Term): Term {
  const digits = decimalDigits(type ?? '');
  const call = `round(${sql}, ${places.sql})`;
  if (!digits) return { sql: call, type };
  const fraction = Math.min(digits.fraction, Math.max(0, Number(places.value ?? 0)));
  return { sql: call, type: decimalType(digits.whole + digits.fraction - fraction, fraction) };
}

/** Beside a time, text that is no time is left to the engine, which reads `1 day` as an interval. */
function operand(term: Term, other: Term): Term {
  const literal = literalBeside(term, other.type);
  return literal.value === undefined && kindOf(other.type ?? '') === 'temporal' ? term : literal;
}

function converted({ sql, type }: Term, to: ColumnType): string {
  return type === undefined || type === to ? sql : cast(sql, type, to);
}

function typeOfTimes(...types: ColumnType[]): ColumnType | undefined {
  const times = types.filter((type) => kindOf(type) === 'temporal');
  if (times.length === 2) return times.every((type) => type === 'date') ? 'int64' : 'interval';
  if (times.length === 0) return undefined;
  return times[0] === 'date' && types.some(isNumeric) ? 'date' : 'timestamp';
}

/** As the engine has it: it stays within 18 digits if the operands do, and then checks for an overflow. */
function decimalResult(a: ColumnType, operator: Operator, b: ColumnType): ColumnType {
  const [left, right] = [digitsOf(a), digitsOf(b)];
  const isProduct = operator === '*';
  const fraction = isProduct ? left.fraction + right.fraction : Math.max(left.fraction, right.fraction);
  const whole = isProduct ? left.whole + right.whole : Math.max(left.whole, right.whole) + 1;
  const widest = Math.max(left.whole + left.fraction, right.whole + right.fraction);
  const staysNarrow = widest <= 18 && (!isProduct || fraction < 18);
  return decimalType(staysNarrow ? Math.min(whole, 18 - fraction) : whole, fraction);
}
