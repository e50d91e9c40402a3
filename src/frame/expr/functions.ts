import { checkOptions } from '../arguments.js';
import { Expr } from './expr.js';
import { callNode, choosing, keyNode, nodeOf, typed } from './node.js';
import type { Key, Literal, NamesOf, NullIn, NullsOf, Operand, ValueIn, ValueOf } from './types.js';

type Combined<O extends Operand[]> = Expr<NamesOf<O[number]>, ValueOf<O[number]>>;

/** A column. A name that the compiler cannot see is checked when the frame is read. */
export function col<Name extends string>(
  name: Name,
): string extends Name ? Expr : Expr<Name, ValueIn<Name> | NullIn<Name>>;
export function col(name: string): Expr {
  return new Expr(keyNode(name));
}

/** A constant. Methods take plain values too, so this is needed only to start an expression. */
export function lit<Value extends Literal | readonly Literal[]>(value: Value): Expr<never, ValueOf<Value>> {
  return new Expr(nodeOf(value));
}

/** The number of rows, or of a column's values that are not null. */
export function count<Names extends string = never>(column?: Key<Names>): Expr<NoInfer<Names>, bigint> {
  const args =
    column === undefined || column === '*' ? [] : [typeof column === 'string' ? keyNode(column) : nodeOf(column)];
  return new Expr({ kind: 'summary', name: 'count', args });
}

/** The row's position, from 1. */
export function rowNumber(): Expr<never, bigint> {
  return new Expr({ kind: 'position', name: 'row_number', args: [] });
}

/** Ties share a rank, and leave a gap after them unless `dense` is set. Needs `over({ orderBy })`. */
export function rank(options: { dense?: boolean } = {}): Expr<never, bigint> {
  checkOptions('rank()', options, ['dense']);
  return new Expr({ kind: 'rank', name: options.dense ? 'dense_rank' : 'rank', args: [] });
}

/** Joins values of any type as text. Null if any of them is. */
export function concat<O extends Operand[]>(
  ...parts: O
): Expr<NamesOf<O[number]>, string | NullsOf<ValueOf<O[number]>>> {
  return new Expr(
    callNode(
      typed('string', (...texts) => texts.map((text) => `CAST(${text} AS VARCHAR)`).join(' || ')),
      parts,
    ),
  );
}

/** The least of the values in a row. Nulls are ignored. */
export function least<O extends Operand[]>(...values: O): Combined<O> {
  return new Expr(callNode(choosing('least'), values));
}

/** The greatest of the values in a row. Nulls are ignored. */
export function greatest<O extends Operand[]>(...values: O): Combined<O> {
  return new Expr(callNode(choosing('greatest'), values));
}
