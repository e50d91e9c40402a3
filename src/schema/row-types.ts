/** The row of a frame or schema whose columns the compiler does not know. It fits wherever a row is wanted. */
// biome-ignore lint/suspicious/noExplicitAny: no other type is assignable both to and from every row type
export type Untyped = any;

export type ColumnName<Row> = keyof Row & string;

/** What may be written for a value: a number for an int64, ISO text for a timestamp. */
export type ValueInput<Value> = Value extends bigint
  ? bigint | number
  : Value extends Date
    ? Date | string
    : Value extends Uint8Array
      ? Value
      : Value extends object
        ? { [Key in keyof Value]: ValueInput<Value[Key]> }
        : Value;

/** A row as it may be written: nullable columns can be left out. */
export type RowInput<Row> = { [Name in keyof Row]?: ValueInput<Row[Name]> } & {
  [Name in keyof Row as null extends Row[Name] ? never : Name]: unknown;
};
