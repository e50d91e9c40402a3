import { atPlace } from '../support/at-place.js';
import { TidemarkError } from '../support/errors.js';
import { checkNames, columnNamed } from './column-names.js';
import type { ColumnName, Untyped } from './row-types.js';
import type { Column, SchemaSpec } from './spec.js';
import { columnsOf, type Fields, type RowOfFields } from './t.js';

export const RULE_SQL: unique symbol = Symbol.for('tidemark.ruleSql');

/** An expression, as far as a schema needs to know. */
export interface Condition<Names> {
  readonly columnNames: Names;
  [RULE_SQL](columns?: Column[]): string;
}

/** Columns and the rules that rows must keep. Each method returns a new schema. */
export class Schema<Row = Untyped> {
  /** For the compiler only. */
  declare readonly rowType: Row;

  constructor(readonly spec: SchemaSpec) {}

  /** A row breaks the rule when the condition is false. Null does not break it. */
  rule(name: string, condition: Condition<ColumnName<Row>>): Schema<Row> {
    const sql = atPlace(`rule "${name}"`, () => {
      if (condition?.[RULE_SQL]) return condition[RULE_SQL](this.spec.columns);
      throw new TidemarkError("expected an expression, such as col('end').gte(col('start')).");
    });
    const untypedSql = condition[RULE_SQL]();
    const rule = untypedSql === sql ? { name, sql } : { name, sql, untypedSql };
    return new Schema({ ...this.spec, rules: [...this.spec.rules, rule] });
  }

  /** No two rows have the same values in all these columns. */
  unique(...names: ColumnName<Row>[]): Schema<Row> {
    atPlace('unique()', () => checkNames(names.map((name) => columnNamed(this.spec.columns, name).name)));
    return new Schema({ ...this.spec, uniqueKeys: [...this.spec.uniqueKeys, names] });
  }

  /** Adds columns, or replaces those of the same name. */
  extend<F extends Fields>(fields: F): Schema<Omit<Row, keyof F> & RowOfFields<F>> {
    return atPlace('extend()', () => {
      const byName = new Map([...this.spec.columns, ...columnsOf(fields)].map((column) => [column.name, column]));
      checkNames([...byName.keys()]);
      return new Schema({ ...this.spec, columns: [...byName.values()] });
    });
  }
}

/** The type of a schema's or a frame's rows: `RowOf<typeof order>`. */
export type RowOf<Typed extends { rowType: unknown }> = Typed['rowType'];

export function schema<F extends Fields>(fields: F): Schema<RowOfFields<F>> {
  return new Schema({ columns: atPlace('schema()', () => columnsOf(fields)), rules: [], uniqueKeys: [] });
}
