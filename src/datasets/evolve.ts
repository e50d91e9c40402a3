import { kindOf } from '../schema/column-type.js';
import type { Column, ColumnType } from '../schema/spec.js';
import { widens } from '../schema/widens.js';

export interface NewColumn extends Column {
  /** Nothing but nulls, which say nothing of a type. */
  empty: boolean;
}

export type Evolution = { kind: 'compatible'; columns: Column[] } | { kind: 'breaking'; problems: string[] };

/** An inferred type follows one delivery's values, so it may give way to the type that the dataset has. */
function givesWay(column: NewColumn, to: ColumnType): boolean {
  return column.empty || widens(column.type, to) || (to === 'string' && kindOf(column.type) !== 'nested');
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
    if (!widens(old, type)) problems.push(`column "${name}" would change from ${old} to ${type}`);
    return { name, type };
  });
  return problems.length > 0 ? { kind: 'breaking', problems } : { kind: 'compatible', columns };
}
