import { foldName } from '../../schema/column-names.js';
import { fieldsOf, fromSqlType, itemTypeOf, kindOf, toSqlType } from '../../schema/column-type.js';
import type { Untyped } from '../../schema/row-types.js';
import { RULE_SQL } from '../../schema/schema.js';
import type { Column } from '../../schema/spec.js';
import { TidemarkError } from '../../support/errors.js';
import { checkOptions, refuseExtraArguments, wholeNumber } from '../arguments.js';
import { arithmetic, asFloat, type Operator, round, wholePart } from '../values/arithmetic.js';
import { cast, tryCast } from '../values/cast.js';
import { compare, isAmong, isBetween } from '../values/compare.js';
import { sharing, type Term } from '../values/term.js';
import { DateFunctions } from './date-functions.js';
import { MisusedExpressionError } from './misused.js';
import {
  type AggregateNode,
  callNode,
  choosing,
  fn,
  NODE,
  type Node,
  nodeOf,
  readsOtherRows,
  SORT_KEY,
  type SortNode,
  type Template,
  typed,
} from './node.js';
import { render, termOf } from './render.js';
import { StringFunctions } from './string-functions.js';
import type {
  CastTypes,
  Literal,
  NamesOf,
  NotNull,
  NullsOf,
  Operand,
  SortKey,
  ValueOf,
  WindowOptions,
} from './types.js';
import { windowNode } from './window.js';

type Test<N, V, O> = Expr<N | NamesOf<O>, boolean | NullsOf<V | ValueOf<O>>>;
type Mixed<N, V, O> = Expr<N | NamesOf<O>, V | ValueOf<O>>;

/** Applies a SQL template to an expression and further operands. */
export type Call = <N, V>(template: Template, ...operands: unknown[]) => Expr<N, V>;

/** A value computed for each row or group. `N` names the columns that it reads, `V` is the type of its values. */
export class Expr<N = Untyped, V = Untyped> {
  /** For the compiler only. */
  declare readonly columnNames: N;
  /** For the compiler only. */
  declare readonly valueType: V;
  readonly [NODE]: Node;

  constructor(node: Node) {
    this[NODE] = node;
  }

  get str(): StringFunctions<N, NullsOf<V>> {
    return new StringFunctions(this.call.bind(this));
  }

  get dt(): DateFunctions<N, V> {
    return new DateFunctions(this.call.bind(this));
  }

  eq<O extends Operand>(other: O): Test<N, V, O> {
    return this.compare('=', other);
  }
  ne<O extends Operand>(other: O): Test<N, V, O> {
    return this.compare('<>', other);
  }
  gt<O extends Operand>(other: O): Test<N, V, O> {
    return this.compare('>', other);
  }
  gte<O extends Operand>(other: O): Test<N, V, O> {
    return this.compare('>=', other);
  }
  lt<O extends Operand>(other: O): Test<N, V, O> {
    return this.compare('<', other);
  }
  lte<O extends Operand>(other: O): Test<N, V, O> {
    return this.compare('<=', other);
  }
  /** Like `eq`, but null equals null and nothing else. */
  eqNullSafe<O extends Operand>(other: O): Expr<N | NamesOf<O>, boolean> {
    return this.compare('IS NOT DISTINCT FROM', other);
  }
  /** Both ends are included. */
  between<A extends Operand, B extends Operand>(low: A, high: B): Test<N, V, A | B> {
    return this.call(
      sharing((value, from, to) => ({ sql: isBetween(value, from, to), type: 'boolean' })),
      low,
      high,
    );
  }
  /** Never null: a null value is in the list only if the list holds null. */
  isIn(values: readonly Literal[]): Expr<N, boolean> {
    if (!Array.isArray(values)) throw new TidemarkError(`isIn(): expected an array, found ${typeof values}.`);
    const list = values.filter((value) => value !== null).map((value) => termOf(nodeOf(value), { order: [] }));
    const ifNull = values.includes(null);
    const template: Template = (value) => ({
      sql: list.length > 0 ? `coalesce(${isAmong(value, list)}, ${ifNull})` : `${value.sql} IS NULL AND ${ifNull}`,
      type: 'boolean',
    });
    return new Expr({ kind: 'lookup', template, args: [this[NODE]] });
  }
  isNull(): Expr<N, boolean> {
    return this.call(typed('boolean', (value) => `${value} IS NULL`));
  }
  isNotNull(): Expr<N, boolean> {
    return this.call(typed('boolean', (value) => `${value} IS NOT NULL`));
  }
  isNaN(): Test<N, V, never> {
    return this.call(fn('isnan', 'boolean'));
  }
  and<O extends Operand, More extends Operand[] = []>(other: O, ...more: More): Test<N, V, O | More[number]> {
    return this.call(
      typed('boolean', (...conditions) => conditions.join(' AND ')),
      other,
      ...more,
    );
  }
  or<O extends Operand, More extends Operand[] = []>(other: O, ...more: More): Test<N, V, O | More[number]> {
    return this.call(
      typed('boolean', (...conditions) => conditions.join(' OR ')),
      other,
      ...more,
    );
  }
  not(): Test<N, V, never> {
    return this.call(typed('boolean', (value) => `NOT ${value}`));
  }

  add<O extends Operand>(other: O): Mixed<N, V, O> {
    return this.operator('+', other);
  }
  sub<O extends Operand>(other: O): Mixed<N, V, O> {
    return this.operator('-', other);
  }
  mul<O extends Operand>(other: O): Mixed<N, V, O> {
    return this.operator('*', other);
  }
  /** Always a float64. Dividing by zero gives an infinity or NaN. */
  div<O extends Operand>(other: O): Expr<N | NamesOf<O>, number | NullsOf<V | ValueOf<O>>> {
    return this.call((left, right) => ({ sql: `${asFloat(left)} / ${asFloat(right)}`, type: 'float64' }), other);
  }
  mod<O extends Operand>(other: O): Mixed<N, V, O> {
    return this.operator('%', other);
  }
  pow<O extends Operand>(exponent: O): Expr<N | NamesOf<O>, number | NullsOf<V | ValueOf<O>>> {
    return this.call(ofFloats('pow'), exponent);
  }
  abs(): Expr<N, V> {
    return this.call(({ sql, type }) => ({ sql: `abs(${sql})`, type }));
  }
  /** Halves go away from zero. */
  round(digits = 0): Expr<N, V> {
    return this.call(round, digits);
  }
  floor(): Expr<N, V | number> {
    return this.call((value) => wholePart('floor', value));
  }
  ceil(): Expr<N, V | number> {
    return this.call((value) => wholePart('ceil', value));
  }
  sqrt(): Expr<N, number | NullsOf<V>> {
    return this.call(ofFloats('sqrt'));
  }
  ln(): Expr<N, number | NullsOf<V>> {
    return this.call(ofFloats('ln'));
  }
  exp(): Expr<N, number | NullsOf<V>> {
    return this.call(ofFloats('exp'));
  }

  /** Of several, the first that is not null. */
  fillNull<O extends Operand, More extends Operand[] = []>(
    other: O,
    ...more: More
  ): Mixed<N, NotNull<V>, O | More[number]> {
    return this.call(choosing('coalesce'), other, ...more);
  }
  /** A value that does not convert fails the run. */
  cast<T extends keyof CastTypes>(type: T): Expr<N, CastTypes[T] | NullsOf<V>> {
    return this.convert(cast, type);
  }
  /** A value that does not convert becomes null. */
  tryCast<T extends keyof CastTypes>(type: T): Expr<N, CastTypes[T] | null> {
    return this.convert(tryCast, type);
  }
  /** A struct's field by name, or a list's item by position, from 0. */
  get(part: string | number): Expr<N, unknown> {
    if (typeof part === 'string') return this.call(field, part);
    return this.call(item, wholeNumber('get()', part) + 1);
  }

  /** The values that are not null. */
  count(): Expr<N, bigint> {
    return this.aggregate('summary', 'count');
  }
  countDistinct(): Expr<N, bigint> {
    return new Expr({ kind: 'summary', name: 'count', args: [this[NODE]], distinct: true });
  }
  /** Integers of any width add up to an int64. */
  sum(): Expr<N, V | bigint> {
    return this.aggregate('summary', 'sum');
  }
  mean(): Expr<N, number | NullsOf<V>> {
    return this.aggregate('summary', 'avg');
  }
  /** Of the sample. */
  stddev(): Expr<N, number | null> {
    return this.aggregate('summary', 'stddev_samp');
  }
  median(): Expr<N, number | NullsOf<V>> {
    return this.quantile(0.5);
  }
  /** Interpolates between the nearest values. */
  quantile(share: number): Expr<N, number | NullsOf<V>> {
    return this.cast('float64').aggregate('summary', 'quantile_cont', share);
  }
  min(): Expr<N, V> {
    return this.aggregate('summary', 'min');
  }
  max(): Expr<N, V> {
    return this.aggregate('summary', 'max');
  }
  any(): Test<N, V, never> {
    return this.aggregate('summary', 'bool_or');
  }
  all(): Test<N, V, never> {
    return this.aggregate('summary', 'bool_and');
  }
  first(): Expr<N, V> {
    return this.aggregate('sequence', 'first');
  }
  last(): Expr<N, V> {
    return this.aggregate('sequence', 'last');
  }
  toList(): Expr<N, unknown[]> {
    return this.aggregate('sequence', 'list');
  }

  /** The value so many rows earlier. */
  lag(rows = 1): Expr<N, V | null> {
    return this.aggregate('position', 'lag', wholeNumber('lag()', rows));
  }
  /** The value so many rows later. */
  lead(rows = 1): Expr<N, V | null> {
    return this.aggregate('position', 'lead', wholeNumber('lead()', rows));
  }
  /** Computes the aggregates in this expression for each row, over the rows of its partition. */
  over<Names extends string = never>(window: WindowOptions<Names>): Expr<N | NoInfer<Names>, V> {
    return new Expr(windowNode(this[NODE], window));
  }

  asc(options: { nullsFirst?: boolean } = {}): SortKey<N> {
    return sortKey(this[NODE], false, options);
  }
  desc(options: { nullsFirst?: boolean } = {}): SortKey<N> {
    return sortKey(this[NODE], true, options);
  }

  [RULE_SQL](columns?: Column[]): string {
    if (readsOtherRows(this[NODE])) throw new TidemarkError('a rule sees one row, so it cannot hold an aggregate.');
    return render(this[NODE], { columns, order: [] });
  }

  /** Makes `col('a') > 1` an error, where it would quietly be false. */
  [Symbol.toPrimitive](wanted: string): never {
    throw new MisusedExpressionError(wanted);
  }
  toString(): never {
    throw new MisusedExpressionError('string');
  }

  private call<Names, Value>(template: Template, ...operands: unknown[]): Expr<Names, Value> {
    return new Expr(callNode(template, [this, ...operands]));
  }
  private operator<Names, Value>(symbol: Operator, other: unknown): Expr<Names, Value> {
    return this.call((left, right) => arithmetic(left, symbol, right), other);
  }
  private compare<Names, Value>(symbol: string, other: unknown): Expr<Names, Value> {
    if (other === null && (symbol === '=' || symbol === '<>'))
      throw new TidemarkError('Nothing is equal or unequal to null. Use isNull(), isNotNull() or eqNullSafe().');
    return this.call(
      sharing((left, right) => ({ sql: compare(left, symbol, right), type: 'boolean' })),
      other,
    );
  }
  private convert<Value>(write: typeof cast, type: string): Expr<N, Value> {
    if (typeof type !== 'string') throw new TidemarkError("A cast takes a type's name, such as 'int64'.");
    const to = fromSqlType(toSqlType(type));
    return this.call((value) => {
      const zone = to.startsWith('timestamp') ? value.zone : undefined;
      if (value.type || kindOf(to) !== 'temporal')
        return { sql: write(value.sql, value.type ?? to, to), type: to, zone };
      // Inside `sql` it may be text with an offset, and any time comes back from its text.
      return { sql: write(`CAST(${value.sql} AS VARCHAR)`, 'string', to), type: to };
    });
  }
  private aggregate<Names, Value>(kind: AggregateNode['kind'], name: string, ...rest: unknown[]): Expr<Names, Value> {
    return new Expr({ kind, name, args: [this, ...rest].map(nodeOf) });
  }
}

refuseExtraArguments(Expr, {
  round: 1,
  lag: 1,
  lead: 1,
  asc: 1,
  desc: 1,
  and: Infinity,
  or: Infinity,
  fillNull: Infinity,
  call: Infinity,
  aggregate: Infinity,
});

function sortKey<N>(by: Node, descending: boolean, options: { nullsFirst?: boolean }): SortKey<N> {
  checkOptions(descending ? 'desc()' : 'asc()', options, ['nullsFirst']);
  const key: SortNode = { [SORT_KEY]: true, by, descending, nullsFirst: options.nullsFirst ?? false };
  return key as SortKey<N>;
}

function ofFloats(name: string): Template {
  return (...args) => ({ sql: `${name}(${args.map(asFloat).join(', ')})`, type: 'float64' });
}

function field(struct: Term, key: Term): Term {
  const found = fieldsOf(struct.type ?? '')?.find(({ name }) => foldName(name) === foldName(String(key.value)));
  return { sql: `struct_extract(${struct.sql}, ${key.sql})`, type: found?.type };
}

function item(list: Term, position: Term): Term {
  return { sql: `list_extract(${list.sql}, ${position.sql})`, type: itemTypeOf(list.type ?? '') ?? list.type };
}
