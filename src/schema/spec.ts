import type { Json } from '../support/json.js';

/**
 * A column's type as users see it: `string`, `boolean`, `int32`, `int64`, `float64`, `decimal(10,2)`, `date`,
 * `timestamp`, `binary`, `list<int64>`, `struct<a: string>` and so on.
 */
export type ColumnType = string;

export interface Column {
  name: string;
  type: ColumnType;
}

/** A declared column as plain data, so that it can be stored and sent between processes. */
export interface ColumnSpec extends Column {
  nullable: boolean;
  min?: number | string;
  max?: number | string;
  oneOf?: Json[];
  pattern?: string;
  unique?: boolean;
  /** How a date or timestamp is spelled in text files, such as `DD/MM/YYYY`. */
  format?: string;
  sensitive?: boolean;
}

/** What a message says in place of a sensitive column's value. */
export const WITHHELD = 'a sensitive value';

export interface Rule {
  name: string;
  sql: string;
  /** Its SQL without regard to the columns' types, if that differs. A registry may hold it so, and it is the same rule. */
  untypedSql?: string;
}

export interface SchemaSpec {
  columns: ColumnSpec[];
  /** Conditions on a whole row, compiled to SQL. A row breaks a rule when its condition is false. */
  rules: Rule[];
  /** Sets of columns whose values are unique together. */
  uniqueKeys: string[][];
  /** Set when the schema came from the registry. */
  registered?: { name: string; version: number; pinned: boolean };
}
