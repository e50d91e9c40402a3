import { TidemarkError } from '../support/errors.js';
import { quoteName } from './quote.js';
import type { Column, ColumnType } from './spec.js';

const SQL_TYPES = new Map([
  ['string', 'VARCHAR'],
  ['boolean', 'BOOLEAN'],
  ['int8', 'TINYINT'],
  ['int16', 'SMALLINT'],
  ['int32', 'INTEGER'],
  ['int64', 'BIGINT'],
  ['int128', 'HUGEINT'],
  ['uint8', 'UTINYINT'],
  ['uint16', 'USMALLINT'],
  ['uint32', 'UINTEGER'],
  ['uint64', 'UBIGINT'],
  ['uint128', 'UHUGEINT'],
  ['float32', 'FLOAT'],
  ['float64', 'DOUBLE'],
  ['date', 'DATE'],
  ['time', 'TIME'],
  ['time_ns', 'TIME_NS'],
  ['timestamp', 'TIMESTAMP'],
  ['timestamp_ns', 'TIMESTAMP_NS'],
  ['interval', 'INTERVAL'],
  ['binary', 'BLOB'],
  ['uuid', 'UUID'],
  ['json', 'JSON'],
]);

const COLUMN_TYPES = new Map([
  ...[...SQL_TYPES].map(([type, sql]) => [sql, type] as const),
  // The engine works in UTC, so these lose nothing as the plain type.
  ['TIMESTAMP WITH TIME ZONE', 'timestamp'],
  ['TIMESTAMP_S', 'timestamp'],
  ['TIMESTAMP_MS', 'timestamp'],
  ['TIME WITH TIME ZONE', 'time'],
  ['"NULL"', 'int32'],
]);

const FIELD = /^("(?:[^"]|"")*"|[^\s:"]+):? (.+)$/s;

export type TypeKind = 'integer' | 'float' | 'decimal' | 'temporal' | 'string' | 'boolean' | 'nested' | 'other';

export function kindOf(type: ColumnType): TypeKind {
  if (/^u?int\d/.test(type)) return 'integer';
  if (type.startsWith('float')) return 'float';
  if (type.startsWith('decimal')) return 'decimal';
  if (type === 'date' || type.startsWith('timestamp')) return 'temporal';
  if (type === 'string' || type === 'boolean') return type;
  return type.endsWith('>') ? 'nested' : 'other';
}

export function isNumeric(type: ColumnType): boolean {
  return ['integer', 'float', 'decimal'].includes(kindOf(type));
}

export interface Digits {
  whole: number;
  fraction: number;
}

/** How many digits a decimal has on each side of the point, or undefined if the type is no decimal. */
export function decimalDigits(type: ColumnType): Digits | undefined {
  const [, precision, scale] = /^decimal\((\d+), ?(\d+)\)$/.exec(type) ?? [];
  return precision ? { whole: Number(precision) - Number(scale), fraction: Number(scale) } : undefined;
}

/** The same for a decimal or an integer. */
export function digitsOf(type: ColumnType): Digits {
  const bits = Number(type.replace(/\D+/, '')) - (type.startsWith('u') ? 0 : 1);
  return decimalDigits(type) ?? { whole: Math.ceil(bits * Math.log10(2)), fraction: 0 };
}

/** Past 38 digits it is those before the point that go, so that a value overflows and is never rounded. */
export function decimalType(whole: number, fraction: number): ColumnType {
  return `decimal(${Math.min(38, Math.max(1, whole + fraction))},${fraction})`;
}

/** Whether values of the two types can be compared as they are. */
export function sameKind(a: ColumnType, b: ColumnType): boolean {
  return kindOf(a) === kindOf(b) || (isNumeric(a) && isNumeric(b));
}

/** The type of a list's items, or undefined if the type is no list. */
export function itemTypeOf(type: ColumnType): ColumnType | undefined {
  return /^list<(.+)>$/s.exec(type)?.[1];
}

/** A struct's fields, or undefined if the type is no struct. */
export function fieldsOf(type: ColumnType): Column[] | undefined {
  const fields = /^struct<(.+)>$/s.exec(type)?.[1];
  return fields === undefined ? undefined : splitList(fields).map(parseField);
}

/** The types of a map's keys and values, or undefined if the type is no map. */
export function entryOf(type: ColumnType): [key: ColumnType, value: ColumnType] | undefined {
  const [key, value] = splitList(/^map<(.+)>$/s.exec(type)?.[1] ?? '');
  return key && value ? [key, value] : undefined;
}

/** The type with each plain type in it replaced, at any depth. */
export function replaceTypes(type: ColumnType, replace: (plain: ColumnType) => ColumnType): ColumnType {
  const inner = (part: ColumnType): ColumnType => replaceTypes(part, replace);
  const [item, fields, entry] = [itemTypeOf(type), fieldsOf(type), entryOf(type)];
  if (item) return `list<${inner(item)}>`;
  if (fields) return structType(fields.map((field) => ({ name: field.name, type: inner(field.type) })));
  return entry ? `map<${entry.map(inner).join(', ')}>` : replace(type);
}

export function structType(fields: Column[]): ColumnType {
  const spell = (name: string): string => (/^\w+$/.test(name) ? name : quoteName(name));
  return `struct<${fields.map(({ name, type }) => `${spell(name)}: ${type}`).join(', ')}>`;
}

export function toSqlType(type: ColumnType): string {
  const plain = SQL_TYPES.get(type);
  if (plain) return plain;
  if (/^decimal\(\d+, ?\d+\)$/.test(type)) return type.toUpperCase();
  const item = itemTypeOf(type);
  if (item) return `${toSqlType(item)}[]`;
  const fields = fieldsOf(type)?.map((field) => `${quoteName(field.name)} ${toSqlType(field.type)}`);
  if (fields) return `STRUCT(${fields.join(', ')})`;
  const entry = entryOf(type);
  if (entry) return `MAP(${entry.map(toSqlType).join(', ')})`;
  throw new TidemarkError(
    `"${type}" is not a column type. Use string, boolean, int32, int64, float64, decimal(P,S), date, timestamp, ` +
      'binary, list<TYPE> or struct<NAME: TYPE, …>.',
  );
}

/** Takes a type as the engine spells it. One that has no counterpart, such as an enum or a union, counts as `string`. */
export function fromSqlType(sqlType: string): ColumnType {
  const item = /^(.+)\[\d*\]$/s.exec(sqlType)?.[1];
  if (item) return `list<${fromSqlType(item)}>`;
  const [, name, inner = ''] = /^(DECIMAL|STRUCT|MAP)\((.+)\)$/s.exec(sqlType) ?? [];
  if (name === 'DECIMAL') return `decimal(${splitList(inner).join(',')})`;
  if (name === 'MAP') return `map<${splitList(inner).map(fromSqlType).join(', ')}>`;
  if (name !== 'STRUCT') return COLUMN_TYPES.get(sqlType) ?? 'string';
  const fields = splitList(inner).map(parseField);
  return structType(fields.map((field) => ({ name: field.name, type: fromSqlType(field.type) })));
}

function parseField(text: string, position: number): Column {
  const [, name = `v${position + 1}`, type = text] = FIELD.exec(text) ?? [];
  return { name: name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name, type };
}

/** Splits at the commas that are outside brackets and quotes. */
function splitList(text: string): string[] {
  const parts: string[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: token, index } of text.matchAll(/"[^"]*"|'[^']*'|[(<>),]/g)) {
    if (token === '(' || token === '<') depth++;
    if (token === ')' || token === '>') depth--;
    if (token !== ',' || depth > 0) continue;
    parts.push(text.slice(start, index).trim());
    start = index + 1;
  }
  return [...parts, text.slice(start).trim()];
}

export function fitsInteger(value: bigint, type: ColumnType): boolean {
  const bits = Number(type.replace(/^u?int/, ''));
  return value === (type.startsWith('u') ? BigInt.asUintN(bits, value) : BigInt.asIntN(bits, value));
}
