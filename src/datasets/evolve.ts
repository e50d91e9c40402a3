import { foldName } from '../schema/column-names.js';
import { fieldsOf, itemTypeOf, kindOf, structType } from '../schema/column-type.js';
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

/** An inferred type follows one delivery's values, so it may give way to the dataset's. Undefined if neither holds both. */
function inferredType(old: ColumnType, now: ColumnType): ColumnType | undefined {
  if ((old === 'string' && kindOf(now) !== 'nested') || widens(now, old) || mayFit(now, old)) return old;
  if (widens(old, now) || (kindOf(now) === 'decimal' && mayFit(old, now))) return now;
  const [oldItem, item] = [itemTypeOf(old), itemTypeOf(now)];
  const both = oldItem && item && partType(oldItem, item);
  return both ? `list<${both}>` : structOfBoth(fieldsOf(old), fieldsOf(now));
}

/** The items of empty lists, and fields that are always null, are inferred as text: check that there is no value. */
function partType(old: ColumnType, now: ColumnType): ColumnType | undefined {
  return now === 'string' ? old : inferredType(old, now);
}

function structOfBoth(old: Column[] | undefined, now: Column[] | undefined): ColumnType | undefined {
  if (!old || !now) return undefined;
  const fields = new Map(old.map((field) => [foldName(field.name), field]));
  for (const field of now) {
    const { name, type: known } = fields.get(foldName(field.name)) ?? field;
    const type = name === field.name && partType(known, field.type);
    if (!type) return undefined;
    fields.set(foldName(name), { name, type });
  }
  return structType([...fields.values()]);
}

/** A dataset's columns after new rows come. It may gain columns and widen types; its readers would miss anything else. */
export function evolve(before: Column[], now: NewColumn[], { declared }: { declared: boolean }): Evolution {
  const names = new Set(now.map(({ name }) => name));
  const problems = before.filter(({ name }) => !names.has(name)).map(({ name }) => `column "${name}" would be dropped`);
  const types = new Map(before.map(({ name, type }) => [name, type]));
  const columns = now.map((column) => {
    const { name, type } = column;
    const old = types.get(name) ?? type;
    if (!declared && column.empty) return { name, type: old };
    const next = declared ? widens(old, type) && type : inferredType(old, type);
    if (!next) problems.push(`column "${name}" would change from ${old} to ${type}`);
    return { name, type: next || type };
  });
  return problems.length > 0 ? { kind: 'breaking', problems } : { kind: 'compatible', columns };
}
