import { Expr } from './expr.js';
import { callNode } from './node.js';
import type { NamesOf, Operand, Reads, ValueOf } from './types.js';

/** The cases so far. As it stands it is null where none applies. */
export class When<N, V> extends Expr<N, V | null> {
  constructor(private readonly cases: unknown[]) {
    super(callNode(caseSql, [null, ...cases]));
  }

  when<Names, O extends Operand>(condition: Reads<Names>, value: O): When<N | Names | NamesOf<O>, V | ValueOf<O>> {
    return new When([...this.cases, condition, value]);
  }

  otherwise<O extends Operand>(value: O): Expr<N | NamesOf<O>, V | ValueOf<O>> {
    return new Expr(callNode(caseSql, [value, ...this.cases]));
  }
}

/** The value of the first case whose condition is true: `when(a, 'x').when(b, 'y').otherwise('z')`. */
export function when<Names, O extends Operand>(
  condition: Reads<Names>,
  value: O,
): When<Names | NamesOf<O>, ValueOf<O>> {
  return new When([condition, value]);
}

function caseSql(fallback: string, ...cases: string[]): string {
  return `CASE ${cases.map((sql, at) => `${at % 2 === 0 ? 'WHEN' : 'THEN'} ${sql}`).join(' ')} ELSE ${fallback} END`;
}
