import type { SortNode } from './node.js';

/** What the compiler knows of an expression: the columns that it reads, and the type of its values. */
export interface Reads<Names, Value = unknown> {
  readonly columnNames: Names;
  readonly valueType: Value;
}

// An expression is written before it meets a frame, so these two stand for the type of a column until then.
export interface ValueIn<Name> {
  valueIn: Name;
}
export interface NullIn<Name> {
  nullIn: Name;
}

export type Resolved<Value, Row> =
  Value extends ValueIn<infer Name>
    ? NonNullable<Row[Name & keyof Row]>
    : Value extends NullIn<infer Name>
      ? Extract<Row[Name & keyof Row], null>
      : Value;

export type Literal = string | number | bigint | boolean | Date | Uint8Array | null;
export type Operand<Names = string> = Literal | Reads<Names>;

type Widened<Value> = Value extends string
  ? string
  : Value extends number
    ? number
    : Value extends bigint
      ? bigint
      : Value extends boolean
        ? boolean
        : Value;

export type NamesOf<O> = O extends { columnNames: infer Names } ? Names : never;
export type ValueOf<O> = O extends { valueType: infer Value } ? Value : Widened<O>;
export type NullsOf<Value> = Extract<Value, null | NullIn<unknown>>;
export type NotNull<Value> = Exclude<Value, null | NullIn<unknown>>;

export interface SortKey<Names> extends SortNode {
  readonly columnNames: Names;
}

export type Key<Names> = (Names & string) | Reads<Names>;
export type OrderKey<Names> = Key<Names> | SortKey<Names>;

export interface WindowOptions<Names> {
  partitionBy?: Key<Names> | readonly Key<Names>[];
  /** Ties, and all rows if this is absent, keep the frame's order. */
  orderBy?: OrderKey<Names> | readonly OrderKey<Names>[];
  /** How many earlier rows an aggregate sees: `Infinity` gives a running total. Without it or `following`, it sees all. */
  preceding?: number;
  following?: number;
}

export interface CastTypes {
  string: string;
  boolean: boolean;
  int32: number;
  int64: bigint;
  float64: number;
  date: string;
  timestamp: Date;
  binary: Uint8Array;
  [decimal: `decimal(${string})`]: string;
  [list: `list<${string}>`]: unknown[];
  [struct: `struct<${string}>`]: Record<string, unknown>;
}
