import { z } from 'zod';
import type { Relation } from '../../frame/relation.js';
import { columnNamed } from '../../schema/column-names.js';
import { quoteName } from '../../schema/quote.js';
import { typedValue } from '../../schema/typed-value.js';
import { atPlace } from '../../support/at-place.js';
import { TidemarkError } from '../../support/errors.js';

/** Rows that are unlike production on purpose: all of them, or those that have the values of one of these objects. */
export type OddRows = true | Record<string, unknown>[];

/** A fixture's `odd`: by the name of the input. */
export const oddRowsSchema: z.ZodType<Record<string, OddRows>> = z.record(
  z.string(),
  z.union([z.literal(true), z.array(z.record(z.string(), z.json()))], 'expected true, or a list such as [{ "id": 7 }]'),
);

/** A condition that is true, never null, for the odd rows. */
export function isOddSql({ columns }: Relation, odd: OddRows = []): string {
  if (odd === true) return 'TRUE';
  const matches = (values: Record<string, unknown>): string => {
    const terms = Object.entries(values).map(
      ([name, value]) =>
        `${quoteName(name)} IS NOT DISTINCT FROM ${typedValue(value, columnNamed(columns, name).type)}`,
    );
    if (terms.length === 0) throw new TidemarkError('{} would match every row. Name a value, such as { "id": 7 }.');
    return `(${terms.join(' AND ')})`;
  };
  return atPlace('odd', () => ['FALSE', ...odd.map(matches)].join(' OR '));
}
