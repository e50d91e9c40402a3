import { checkCount, refuseExtraArguments } from '../arguments.js';
import type { Term } from '../values/term.js';
import { oneOf } from '../values/unify.js';
import { Expr } from './expr.js';
import { callNode } from './node.js';
import type { NamesOf, Operand, Reads, ValueOf } from './types.js';

/** The cases so far. As it stands it is null where none applies. */
export class When<N, V> extends Expr<N, V | null> {
  constructor(private readonly cases: unknown[]) {
    super(callNode(caseOf, [null, ...cases]));
  }

  when<Names, O extends Operand>(condition: Reads<Names>, value: O): When<N | Names | NamesOf<O>, V | ValueOf<O>> {
    return new When([...this.cases, condition, value]);
  }

  otherwise<O extends Operand>(value: O): Expr<N | NamesOf<O>, V | ValueOf<O>> {
    return new Expr(callNode(caseOf, [value, ...this.cases]));
  }
}

refuseExtraArguments(When);

/** The value of the first case whose condition is true: `when(a, 'x').when(b, 'y').otherwise('z')`. */
export function when<Names, O extends Operand>(condition: Reads<Names>, value: O): When<Names | NamesOf<O>, ValueOf<O>>;
export function when(...given: unknown[]): When<unknown, unknown> {
  checkCount('when()', given, 2);
  return new When([given[0], given[1]]);
}

function caseOf(fallback: Term, ...cases: Term[]): Term {
  const results = cases.filter((_, at) => at % 2 === 1);
  return oneOf([fallback, ...results], ([otherwise, ...values]) => {
    const branches = values.map((value, at) => `WHEN ${cases[2 * at]?.sql} THEN ${value}`);
    return `CASE ${branches.join(' ')} ELSE ${otherwise} END`;
  });
}
