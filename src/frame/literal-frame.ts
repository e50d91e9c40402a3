import { columnNamed } from '../schema/column-names.js';
import type { RowInput } from '../schema/row-types.js';
import type { Schema } from '../schema/schema.js';
import type { Column } from '../schema/spec.js';
import { typedValue } from '../schema/typed-value.js';
import { atPlace } from '../support/at-place.js';
import { TidemarkError } from '../support/errors.js';
import { type Frame, frameOf } from './frame.js';
import { inferColumns } from './infer-type.js';
import { quotedNames } from './plan.js';
import { emptyRelation, type Relation } from './relation.js';

/** A frame of literal rows, for tests and small tables. A schema gives the types; its rules are not checked here. */
export function frame<Row>(rows: readonly NoInfer<RowInput<Row>>[], schema: Schema<Row>): Frame<Row>;
export function frame<Row extends object>(rows: readonly Row[]): Frame<Row>;
export function frame(rows: readonly unknown[], schema?: Schema): Frame {
  return frameOf(atPlace('frame()', () => literalRelation(rows, schema?.spec.columns)));
}

/** A value that is left out is null. */
export function literalRelation(given: readonly unknown[], declared?: Column[]): Relation {
  const rows = checkRows(given);
  if (rows.length === 0 && !declared) throw new TidemarkError('with no rows, a schema is needed to tell the columns.');
  const empty = emptyRelation(declared ?? inferColumns(rows));
  if (rows.length === 0) return empty;
  const { columns } = empty;
  const tuples = rows.map((row, at) => atPlace(`row ${at + 1}`, () => tupleOf(row, columns)));
  return { columns, sql: `SELECT * FROM (VALUES ${tuples.join(', ')}) AS literal(${quotedNames(columns).join(', ')})` };
}

export function checkRows(rows: unknown): Record<string, unknown>[] {
  const isRow = (row: unknown): boolean => typeof row === 'object' && row !== null && !Array.isArray(row);
  if (Array.isArray(rows) && rows.every(isRow)) return rows;
  throw new TidemarkError('expected an array of objects, one for each row.');
}

function tupleOf(row: object, columns: Column[]): string {
  const given = new Map(Object.entries(row));
  for (const name of given.keys()) columnNamed(columns, name);
  const values = columns.map(({ name, type }) => atPlace(`"${name}"`, () => typedValue(given.get(name), type)));
  return `(${values.join(', ')})`;
}
