import { checkNames } from '../schema/column-names.js';
import { structType } from '../schema/column-type.js';
import { isPlainObject } from '../schema/quote.js';
import type { Column, ColumnType } from '../schema/spec.js';

/** The columns of literal rows, in order of first appearance. Each type gives back the values as they were written. */
export function inferColumns(rows: Record<string, unknown>[]): Column[] {
  const values = new Map<string, unknown[]>();
  for (const [name, value] of rows.flatMap((row) => Object.entries(row))) {
    if (!values.has(name)) values.set(name, []);
    values.get(name)?.push(value);
  }
  checkNames([...values.keys()]);
  return [...values].map(([name, all]) => ({ name, type: inferType(all) }));
}

function inferType(all: unknown[]): ColumnType {
  const values = all.filter((value) => value !== null && value !== undefined);
  const [first] = values;
  if (values.some((value) => typeof value === 'bigint')) return 'int64';
  if (typeof first === 'number') return values.every((value) => value === (Number(value) | 0)) ? 'int32' : 'float64';
  if (typeof first === 'boolean') return 'boolean';
  if (first instanceof Date) return 'timestamp';
  if (first instanceof Uint8Array) return 'binary';
  if (Array.isArray(first)) return `list<${inferType(values.flat())}>`;
  return isPlainObject(first) ? structType(inferColumns(values.filter(isPlainObject))) : 'string';
}
