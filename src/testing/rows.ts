import { materialize } from '../datasets/materialize.js';
import { type Frame, isFrame, readFrame } from '../frame/frame.js';
import { inferColumns } from '../frame/infer-type.js';
import { checkRows, literalRelation } from '../frame/literal-frame.js';
import type { Relation } from '../frame/relation.js';
import { kindOf } from '../schema/column-type.js';
import type { Column } from '../schema/spec.js';
import { typedValue } from '../schema/typed-value.js';
import { atPlace } from '../support/at-place.js';

/** Rows as a test gives them. */
export type Rows = Frame | readonly object[];

type Row = Record<string, unknown>;

/**
 * Literal rows have the columns that they name. Each takes the type that it has in `like` if its values fit that,
 * so that `2` serves for an int64 and `'2026-01-31'` for a date.
 */
export async function relationOfRows(given: Rows, like: Column[] = []): Promise<Relation> {
  if (isFrame(given)) return readFrame(given, { ordered: true }, materialize);
  const rows = checkRows(given);
  if (rows.length === 0) return literalRelation([], like.length > 0 ? like : undefined);
  refuseRounded(rows, like);
  const columns = inferColumns(rows).map((inferred) => {
    const candidates = [...like.filter(({ name }) => name === inferred.name), inferred];
    return candidates.find((column) => rows.every((row) => fits(row, column))) ?? { ...inferred, type: 'string' };
  });
  return literalRelation(
    rows.map((row) => withTextFor(row, columns)),
    columns,
  );
}

/** As a float such a number would match the wrong key, and the test would pass. */
function refuseRounded(rows: Row[], like: Column[]): void {
  for (const { name, type } of like.filter((column) => kindOf(column.type) === 'integer')) {
    const rounded = rows.find((row) => Number.isInteger(row[name]) && !Number.isSafeInteger(row[name]));
    if (rounded) atPlace(`"${name}"`, () => typedValue(rounded[name], type));
  }
}

function fits(row: Row, { name, type }: Column): boolean {
  try {
    typedValue(Object.hasOwn(row, name) ? row[name] : null, type);
    return true;
  } catch {
    return false;
  }
}

/** A column of mixed values becomes text, as it would be in a file with a bad row. */
function withTextFor(row: Row, columns: Column[]): Row {
  const text = (value: unknown): string => (value instanceof Date ? value.toISOString() : String(value));
  const unfit = columns.filter((column) => !fits(row, column)).map(({ name }) => [name, text(row[name])]);
  return { ...row, ...Object.fromEntries(unfit) };
}
