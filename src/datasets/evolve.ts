import { kindOf } from '../schema/column-type.js';
import { commonType } from '../schema/common-type.js';
import type { Column, ColumnType } from '../schema/spec.js';
import { widens } from '../schema/widens.js';

export interface NewColumn extends Column {
  /** Nothing but nulls, which say nothing of a type. */
  empty: boolean;
}

export type Evolution = { kind: 'compatible'; columns: Column[] } | { kind: 'breaking'; problems: string[] };

/**
 * Whether exact numbers have a place in a type that is not wider, as far as the types tell: check the values. A decimal
 * of 38 digits can gain places only at the cost of whole digits.
 */
function mayFit(from: ColumnType, to: ColumnType): boolean {
  const isExact = ['integer', 'decimal'].includes(kindOf(from));
  return isExact && (to === 'float64' || kindOf(to) === 'decimal') && commonType(from, to) === to;
}

/** An inferred type follows one delivery's values, so it may give way to the type that the dataset has. */
function givesWay(column: NewColumn, to: ColumnType): boolean {
  if (to === 'string' && kindOf(column.type) !== 'nested') return true;
  return column.empty || widens(column.type, to) || mayFit(column.type, to);
}

/** A dataset's columns after new rows come. It may gain columns and widen types; its readers would miss anything else. */
export function evolve(before: Column[], now: NewColumn[], { declared }: { declared: boolean }): Evolution {
  const names = new Set(now.map(({ name }) => name));
  const problems = before.filter(({ name }) => !names.has(name)).map(({ name }) => `column "${name}" would be dropped`);
  const types = new Map(before.map(({ name, type }) => [name, type]));
  const columns = now.map((column) => {
    const { name, type } = column;
    const old = types.get(name) ?? type;
    if (!declared && givesWay(column, old)) return { name, type: old };
    const gainsPlaces = !declared && kindOf(type) === 'decimal' && mayFit(old, type);
    if (!widens(old, type) && !gainsPlaces) problems.push(`column "${name}" would change from ${old} to ${type}`);
    return { name, type };
  });
  return problems.length > 0 ? { kind: 'breaking', problems } : { kind: 'compatible', columns };
}
