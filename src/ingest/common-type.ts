import { fieldsOf, isNumeric, itemTypeOf, kindOf, structType } from '../schema/column-type.js';
import type { ColumnType } from '../schema/spec.js';

/** The narrowest type for the values of both. Between numbers it may fail for some value; `string` never does. */
export function commonType(a: ColumnType, b: ColumnType): ColumnType {
  if (a === b) return a;
  if (isNumeric(a) && isNumeric(b)) return commonNumber([a, b]);
  if (kindOf(a) === 'temporal' && kindOf(b) === 'temporal')
    return [a, b].includes('timestamp_ns') ? 'timestamp_ns' : 'timestamp';
  const [itemA, itemB] = [itemTypeOf(a), itemTypeOf(b)];
  if (itemA && itemB) return `list<${commonType(itemA, itemB)}>`;
  const [fieldsA, fieldsB] = [fieldsOf(a), fieldsOf(b)];
  if (!fieldsA || !fieldsB) return 'string';
  const types = new Map(fieldsA.map(({ name, type }) => [name, type]));
  for (const { name, type } of fieldsB) types.set(name, commonType(types.get(name) ?? type, type));
  return structType([...types].map(([name, type]) => ({ name, type })));
}

function commonNumber(types: ColumnType[]): ColumnType {
  const kinds = types.map(kindOf);
  if (kinds.includes('float')) return 'float64';
  if (!kinds.includes('decimal')) return types.some((type) => /uint64|128/.test(type)) ? 'int128' : 'int64';
  return `decimal(38,${Math.max(...types.map((type) => Number(/(\d+)\)/.exec(type)?.[1] ?? 0)))})`;
}
