import { TidemarkError } from '../../support/errors.js';

/** JavaScript asked an expression for its value, as in `col('a') > 1` or a template string. */
export class MisusedExpressionError extends TidemarkError {
  constructor(wanted: string) {
    const cure =
      wanted === 'string'
        ? 'To make text of it, use concat() or cast(). In SQL, tag the template with sql.'
        : 'Use its methods, such as gt(), add() or and(), or concat() for text.';
    super(`An expression has no value in JavaScript. ${cure}`);
  }
}
