import type { ColumnName, Untyped } from '../schema/row-types.js';
import type { Operand, Resolved, ValueOf } from './expr/types.js';
import type { JoinKind } from './steps/join.js';

// These types name their keys outright, with no condition around them. That lets a generic step
// go on using its own columns after it has added some.

/** Keeps an untyped row untyped when intersected with it, and leaves other rows alone. */
type StaysUntyped<Row> = 0 extends 1 & Row ? Untyped : unknown;

type Merged<Row, Added> = {
  [Name in keyof Row | keyof Added]: Name extends keyof Added ? Added[Name] : Row[Name & keyof Row];
} & StaysUntyped<Row>;

type Nullable<Row> = { [Name in keyof Row]: Row[Name] | null };

export type Definitions<Row> = Record<string, Operand<ColumnName<Row>>>;

export type Computed<Row, Defined> = { [Name in keyof Defined]: Resolved<ValueOf<Defined[Name]>, Row> };

export type WithColumns<Row, Defined> = Merged<Row, Computed<Row, Defined>>;

export type Without<Row, Names extends PropertyKey> = Omit<Row, Names> & StaysUntyped<Row>;

export type Renamed<Row, NewNames extends Record<keyof NewNames, string>> = Without<Row, keyof NewNames> & {
  [Name in keyof NewNames as NewNames[Name]]: Row[Name & keyof Row];
};

export type NewNamesFor<Row, NewNames> = {
  [Name in keyof NewNames]: Name extends keyof Row ? string : `there is no column "${Name & string}"`;
};

type Paired<Left, Right> = Merged<Right, Left> & {
  [Name in keyof Right & keyof Left & string as `${Name}_right`]: Right[Name];
} & StaysUntyped<Left>;

export type Joined<Left, Right, How extends JoinKind> = {
  inner: Paired<Left, Right>;
  left: Paired<Left, Nullable<Right> & StaysUntyped<Right>>;
  full: Paired<Nullable<Left> & StaysUntyped<Left>, Nullable<Right> & StaysUntyped<Right>>;
  semi: Left;
  anti: Left;
}[How];

export interface JoinOptions<Key, RightKey, How> {
  on: Key | readonly Key[];
  /** The other frame's key columns, where their names differ. */
  rightOn?: RightKey | readonly RightKey[];
  /** `inner` by default. */
  how?: How;
  /** A null key matches a null key. */
  nullSafe?: boolean;
}

/** Without `rightOn`, the other frame must have the keys too. */
export type KeysIn<Right, Key> =
  { on: NoInfer<(Key & keyof Right) | readonly (Key & keyof Right)[]> } | { rightOn: unknown };
