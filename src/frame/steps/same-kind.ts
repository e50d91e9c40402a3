import { sameKind } from '../../schema/column-type.js';
import type { Column } from '../../schema/spec.js';
import { TidemarkError } from '../../support/errors.js';

/** The engine would convert one side quietly, and take the text `00501` for the number 501. */
export function checkSameKind(left: Column, right: Column): void {
  if (sameKind(left.type, right.type)) return;
  const other = left.name === right.name ? '' : `"${right.name}" is `;
  throw new TidemarkError(
    `"${left.name}" is ${left.type} in this frame, but ${other}${right.type} in the other. Cast one of them.`,
  );
}
