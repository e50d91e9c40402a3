import type { LoadedColumn, LoadedFile } from '../formats/loaded-file.js';
import { matchNames } from '../formats/match-names.js';
import type { ReadOptions } from '../formats/read-options.js';
import { type Cast, exactCast } from '../frame/values/exact-cast.js';
import { toSqlType } from '../schema/column-type.js';
import { quoteName, quoteValue } from '../schema/quote.js';
import { type ColumnSpec, WITHHELD } from '../schema/spec.js';
import { found, TidemarkError } from '../support/errors.js';
import { FAULT_TYPE, faultSql, firstOf, shownSql } from './describe-row.js';
import { FAULT, KEY, type Part, SOURCE } from './part.js';

interface Conformed {
  part: Part;
  /** Columns of the source that the schema does not have. */
  extra: string[];
  /** Nullable columns of the schema that the source does not have. */
  absent: string[];
}

type Target = LoadedColumn & Partial<ColumnSpec>;
type Rows = Pick<LoadedFile, 'sql' | 'columns' | 'skipped' | 'key' | 'table'>;

/** Gives a source's rows the declared columns, in their order and types. With none declared they keep their own. */
export function conform(
  rows: Rows,
  index: number,
  declared: ColumnSpec[] | undefined,
  options: ReadOptions = {},
): Conformed {
  const targets: Target[] = declared ?? rows.columns;
  const names = rows.columns.map(({ name }) => name);
  const matches = matchNames(
    targets.map(({ name }) => name),
    names,
  );
  const casts = targets.map((target, at): Cast & { target: Target; column?: LoadedColumn } => {
    const [column, rival] = (matches[at] ?? []).map((match) => rows.columns[match]);
    if (rival)
      throw new TidemarkError(
        `both "${column?.name}" and "${rival.name}" could be column "${target.name}". Rename one.`,
      );
    if (!column) return { target, value: `CAST(NULL AS ${toSqlType(target.type)})` };
    const spelling = { type: target.type, format: target.format ?? options.dateFormat, decimal: options.decimal };
    return { target, column, ...exactCast(quoteName(column.name), column.type, spelling) };
  });
  const all = [...names, ...rows.skipped];
  // JSON with no rows has no columns either, and lacks nothing.
  const absent = all.length > 0 ? casts.filter(({ column }) => !column).map(({ target }) => target) : [];
  requireNullable(absent, all);

  const failures = casts.flatMap(({ target, column, fails }) => {
    if (!column || !fails) return [];
    const shown = target.sensitive ? quoteValue(WITHHELD) : shownSql(column);
    const reason = `${quoteValue(`${target.name}: `)} || ${shown} || ${quoteValue(` does not fit ${target.type}`)}`;
    return [{ when: fails, result: reason }];
  });
  const anyFailure = failures.map(({ when }) => when).join(' OR ');
  const fault = anyFailure
    ? `CASE WHEN ${anyFailure} THEN ${faultSql(firstOf(failures), rows.columns)} END`
    : `CAST(NULL AS ${FAULT_TYPE})`;
  const values = casts.map(({ target, value }) => `${value} AS ${quoteName(target.name)}`);
  const sql = (keyed: boolean): string => {
    const origin = [
      `${index} AS ${SOURCE}`,
      `CAST(${keyed ? rows.key : 'NULL'} AS BIGINT) AS ${KEY}`,
      `${fault} AS ${FAULT}`,
    ];
    return `SELECT ${[...values, ...origin].join(', ')} FROM (${rows.sql})`;
  };
  const columns = casts.map(({ target, column, fails }) => ({ ...target, noNulls: column?.noNulls && !fails }));
  const used = new Set(casts.map(({ column }) => column?.name));
  return {
    part: { sql, columns, mayFault: failures.length > 0, tables: rows.table ? [rows.table] : [] },
    extra: all.filter((name) => !used.has(name)),
    absent: absent.map(({ name }) => name),
  };
}

function requireNullable(absent: Target[], names: string[]): void {
  const missing = absent.filter(({ nullable }) => !nullable).map(({ name }) => `"${name}"`);
  if (missing.length === 0) return;
  throw new MissingColumnError(
    `has no column ${missing.join(', ')} ${found(names)}. Rename the column, or mark it .nullable() in the schema.`,
  );
}

/** Its message follows the name of what lacks the column. */
export class MissingColumnError extends TidemarkError {}
