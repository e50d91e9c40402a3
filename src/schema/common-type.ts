import { decimalType, digitsOf, fieldsOf, isNumeric, itemTypeOf, kindOf, structType } from './column-type.js';
import type { ColumnType } from './spec.js';

const INTEGERS = [8, 16, 32, 64, 128];

/** The narrowest type for the values of both. Between numbers it may fail for some value; `string` never does. */
export function commonType(a: ColumnType, b: ColumnType, ofNumbers = narrowestNumber): ColumnType {
  if (a === b) return a;
  if (isNumeric(a) && isNumeric(b)) return ofNumbers(a, b);
  if (kindOf(a) === 'temporal' && kindOf(b) === 'temporal')
    return [a, b].includes('timestamp_ns') ? 'timestamp_ns' : 'timestamp';
  const [itemA, itemB] = [itemTypeOf(a), itemTypeOf(b)];
  if (itemA && itemB) return `list<${commonType(itemA, itemB, ofNumbers)}>`;
  const [fieldsA, fieldsB] = [fieldsOf(a), fieldsOf(b)];
  if (!fieldsA || !fieldsB) return 'string';
  const types = new Map(fieldsA.map(({ name, type }) => [name, type]));
  for (const { name, type } of fieldsB) types.set(name, commonType(types.get(name) ?? type, type, ofNumbers));
  return structType([...types].map(([name, type]) => ({ name, type })));
}

/** Whether the common type `to` is text in some place where `from` is not. */
export function becomesText(from: ColumnType, to: ColumnType): boolean {
  if (from === to) return false;
  const [itemFrom, itemTo] = [itemTypeOf(from), itemTypeOf(to)];
  if (itemFrom && itemTo) return becomesText(itemFrom, itemTo);
  const own = new Map(fieldsOf(from)?.map(({ name, type }) => [name, type]));
  return to === 'string' || (fieldsOf(to) ?? []).some(({ name, type }) => becomesText(own.get(name) ?? type, type));
}

/** For files, whose next delivery may need more digits. */
export function roomyNumber(a: ColumnType, b: ColumnType): ColumnType {
  const type = narrowestNumber(a, b);
  if (kindOf(type) === 'float') return 'float64';
  if (kindOf(type) === 'decimal') return decimalType(38, digitsOf(type).fraction);
  return /uint64|128/.test(type) ? 'int128' : 'int64';
}

function narrowestNumber(a: ColumnType, b: ColumnType): ColumnType {
  const types = [a, b];
  const kinds = types.map(kindOf);
  if (kinds.includes('float'))
    return types.every((type) => /^(float32|u?int(8|16))$/.test(type)) ? 'float32' : 'float64';
  if (kinds.includes('decimal')) {
    const [left, right] = [digitsOf(a), digitsOf(b)];
    return decimalType(Math.max(left.whole, right.whole), Math.max(left.fraction, right.fraction));
  }
  const signed = types.some((type) => type.startsWith('int'));
  const bits = types.map((type) => Number(type.replace(/\D+/, '')) + Number(signed && type.startsWith('u')));
  return `${signed ? 'int' : 'uint'}${INTEGERS.find((size) => size >= Math.max(...bits)) ?? 128}`;
}
