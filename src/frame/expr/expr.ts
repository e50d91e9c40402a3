import { toSqlType } from '../../schema/column-type.js';
import type { Untyped } from '../../schema/row-types.js';
import { RULE_SQL } from '../../schema/schema.js';
import type { Column } from '../../schema/spec.js';
import { TidemarkError } from '../../support/errors.js';
import { wholeNumber } from '../arguments.js';
import { DateFunctions } from './date-functions.js';
import { MisusedExpressionError } from './misused.js';
import { type AggregateNode, callNode, fn, NODE, type Node, nodeOf, readsOtherRows, type Template } from './node.js';
import { render } from './render.js';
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
    return this.operator('>', other);
  }
  gte<O extends Operand>(other: O): Test<N, V, O> {
    return this.operator('>=', other);
  }
  lt<O extends Operand>(other: O): Test<N, V, O> {
    return this.operator('<', other);
  }
  lte<O extends Operand>(other: O): Test<N, V, O> {
    return this.operator('<=', other);
  }
  /** Like `eq`, but null equals null and nothing else. */
  eqNullSafe<O extends Operand>(other: O): Expr<N | NamesOf<O>, boolean> {
    return this.operator('IS NOT DISTINCT FROM', other);
  }
  /** Both ends are included. */
  between<A extends Operand, B extends Operand>(low: A, high: B): Test<N, V, A | B> {
    return this.call((value, from, to) => `${value} BETWEEN ${from} AND ${to}`, low, high);
  }
  /** Never null: a null value is in the list only if the list holds null. */
  isIn(values: readonly Literal[]): Expr<N, boolean> {
    if (!Array.isArray(values)) throw new TidemarkError(`isIn(): expected an array, found ${typeof values}.`);
    const list = values.filter((value) => value !== null).map((value) => render(nodeOf(value), { order: [] }));
    const ifNull = values.includes(null);
    const template: Template = (value) =>
      list.length > 0 ? `coalesce(${value} IN (${list.join(', ')}), ${ifNull})` : `${value} IS NULL AND ${ifNull}`;
    return new Expr({ kind: 'lookup', template, args: [this[NODE]] });
  }
  isNull(): Expr<N, boolean> {
    return this.call((value) => `${value} IS NULL`);
  }
  isNotNull(): Expr<N, boolean> {
    return this.call((value) => `${value} IS NOT NULL`);
  }
  isNaN(): Test<N, V, never> {
    return this.call(fn('isnan'));
  }
  and<O extends Operand>(other: O): Test<N, V, O> {
    return this.operator('AND', other);
  }
  or<O extends Operand>(other: O): Test<N, V, O> {
    return this.operator('OR', other);
  }
  not(): Test<N, V, never> {
    return this.call((value) => `NOT ${value}`);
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
    return this.operator('/', other);
  }
  mod<O extends Operand>(other: O): Mixed<N, V, O> {
    return this.operator('%', other);
  }
  pow<O extends Operand>(exponent: O): Expr<N | NamesOf<O>, number | NullsOf<V | ValueOf<O>>> {
    return this.call(fn('pow'), exponent);
  }
  abs(): Expr<N, V> {
    return this.call(fn('abs'));
  }
  /** Halves go away from zero. */
  round(digits = 0): Expr<N, V> {
    return this.call(fn('round'), digits);
  }
  floor(): Expr<N, V | number> {
    return this.call(fn('floor'));
  }
  ceil(): Expr<N, V | number> {
    return this.call(fn('ceil'));
  }
  sqrt(): Expr<N, number | NullsOf<V>> {
    return this.call(fn('sqrt'));
  }
  ln(): Expr<N, number | NullsOf<V>> {
    return this.call(fn('ln'));
  }
  exp(): Expr<N, number | NullsOf<V>> {
    return this.call(fn('exp'));
  }

  fillNull<O extends Operand>(other: O): Mixed<N, NotNull<V>, O> {
    return this.call(fn('coalesce'), other);
  }
  /** A value that does not convert fails the run. */
  cast<T extends keyof CastTypes>(type: T): Expr<N, CastTypes[T] | NullsOf<V>> {
    return this.convert('CAST', type);
  }
  /** A value that does not convert becomes null. */
  tryCast<T extends keyof CastTypes>(type: T): Expr<N, CastTypes[T] | null> {
    return this.convert('TRY_CAST', type);
  }
  /** A struct's field by name, or a list's item by position, from 0. */
  get(part: string | number): Expr<N, unknown> {
    if (typeof part === 'string') return this.call(fn('struct_extract'), part);
    return this.call(fn('list_extract'), wholeNumber('get()', part) + 1);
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

  asc({ nullsFirst = false } = {}): SortKey<N> {
    return { by: this[NODE], descending: false, nullsFirst } as SortKey<N>;
  }
  desc({ nullsFirst = false } = {}): SortKey<N> {
    return { by: this[NODE], descending: true, nullsFirst } as SortKey<N>;
  }

  [RULE_SQL](columns: Column[]): string {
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
  private operator<Names, Value>(symbol: string, other: unknown): Expr<Names, Value> {
    return this.call((left, right) => `${left} ${symbol} ${right}`, other);
  }
  private compare<Names, Value>(symbol: string, other: unknown): Expr<Names, Value> {
    if (other !== null) return this.operator(symbol, other);
    throw new TidemarkError('Nothing is equal or unequal to null. Use isNull(), isNotNull() or eqNullSafe().');
  }
  private convert<Value>(keyword: string, type: string): Expr<N, Value> {
    if (typeof type !== 'string') throw new TidemarkError("A cast takes a type's name, such as 'int64'.");
    const sqlType = toSqlType(type);
    return this.call((value) => `${keyword}(${value} AS ${sqlType})`);
  }
  private aggregate<Names, Value>(kind: AggregateNode['kind'], name: string, ...rest: unknown[]): Expr<Names, Value> {
    return new Expr({ kind, name, args: [this, ...rest].map(nodeOf) });
  }
}
