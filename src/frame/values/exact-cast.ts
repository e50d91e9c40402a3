import { foldName } from '../../schema/column-names.js';
import { digitsOf, fieldsOf, itemTypeOf, kindOf, toSqlType } from '../../schema/column-type.js';
import { quoteValue } from '../../schema/quote.js';
import type { ColumnType } from '../../schema/spec.js';
import { isNullWord } from '../../schema/text/plain-sql.js';
import { isReadable, type Spelling } from '../../schema/text/value-reader.js';
import { eachPart, FLOAT_DIGITS, timesAsText, tryCast } from './cast.js';
import { readText } from './read-text.js';

export interface Cast {
  value: string;
  /** True for a value that the cast would lose or alter. Absent where none can be. */
  fails?: string | undefined;
}

interface Checked {
  value: string;
  exact: string;
}

/** A cast, and the test for what the engine would otherwise round, cut or wrap without a word. */
export function exactCast(source: string, from: ColumnType, to: Spelling): Cast {
  if (from === to.type) return { value: `CAST(${source} AS ${toSqlType(from)})` };
  if (losesNothing(from, to.type)) return { value: tryCast(source, from, to.type) };
  if (to.type === 'string' && from !== 'binary') return { value: asText(source, from) };
  const parts = from === 'string' ? undefined : castParts(source, from, to.type);
  if (parts) return parts;
  const { value, exact } = from === 'string' ? parse(source, to) : convert(source, from, to.type);
  return { value, fails: `(${source} IS NOT NULL AND (${exact}) IS NOT TRUE)` };
}

/** A cast that is exact if the way back gives the same value. */
export function reversibleCast(source: string, from: ColumnType, to: ColumnType): Checked {
  const value = tryCast(source, from, to);
  return { value, exact: `${tryCast(value, to, from)} = ${source}` };
}

export function asText(source: string, type: ColumnType): string {
  return `CAST(${kindOf(type) === 'nested' ? `to_json(${source})` : source} AS VARCHAR)`;
}

function losesNothing(from: ColumnType, to: ColumnType): boolean {
  if (to === 'float64')
    return from === 'float32' || (kindOf(from) === 'decimal' && digitsOf(from).whole <= FLOAT_DIGITS);
  return to === 'int64' && /^u?int(?:8|16|32)$/.test(from);
}

/** Of a list or a struct. A field that is left out must be null. */
function castParts(source: string, from: ColumnType, to: ColumnType): Cast | undefined {
  const value = eachPart(source, from, to, (part, own, type) => exactCast(part, own, { type }).value);
  if (!value) return undefined;
  const [itemFrom, itemTo] = [itemTypeOf(from), itemTypeOf(to)];
  if (itemFrom && itemTo) {
    const { fails } = exactCast('item', itemFrom, { type: itemTo });
    return { value, fails: fails && `(len(list_filter(${source}, lambda item: ${fails})) > 0 IS TRUE)` };
  }
  const tests = (fieldsOf(from) ?? []).flatMap(({ name, type }) => {
    const part = `struct_extract(${source}, ${quoteValue(name)})`;
    const wanted = fieldsOf(to)?.find((field) => foldName(field.name) === foldName(name));
    return wanted ? (exactCast(part, type, { type: wanted.type }).fails ?? []) : `${part} IS NOT NULL`;
  });
  return { value, fails: tests.length > 0 ? `(${tests.join(' OR ')})` : undefined };
}

function convert(source: string, from: ColumnType, to: ColumnType): Checked {
  if (to === 'string') return { value: `TRY(decode(${source}))`, exact: `TRY(decode(${source})) IS NOT NULL` };
  // The engine refuses to plan a cast between structs that have no field in common.
  if (kindOf(from) === 'nested' && kindOf(to) === 'nested') {
    const value = fromJson(`to_json(${source})`, to);
    return { value, exact: `${fromJson(`to_json(${value})`, from)} IS NOT DISTINCT FROM ${source}` };
  }
  const { value, exact } = reversibleCast(source, from, to);
  if (kindOf(from) !== 'decimal' || to !== 'float64') return { value, exact };
  // As it would be if it were read from text: see `fitsFloat`.
  return { value, exact: `CASE WHEN abs(${value}) < ${2 ** 53} THEN TRUE ELSE ${exact} END` };
}

function parse(source: string, spelling: Spelling): Checked {
  const { type } = spelling;
  if (type === 'binary' && spelling.format === 'base64')
    return { value: `TRY(from_base64(${source}))`, exact: `TRY(from_base64(${source})) IS NOT NULL` };
  if (type === 'binary') return { value: `encode(${source})`, exact: 'TRUE' };
  if (kindOf(type) === 'nested') {
    const json = parseJson(source, timesAsText(type));
    const { value, fails = 'FALSE' } = exactCast(json.value, timesAsText(type), { type });
    return { value, exact: `${json.exact} AND NOT ${fails}` };
  }
  const value = isReadable(type) ? readText(source, spelling) : tryCast(source, 'string', type);
  return { value, exact: `CASE WHEN ${value} IS NOT NULL THEN TRUE ELSE ${isNullWord(`trim(${source})`)} END` };
}

/** Read with floats in place of exact numbers, the value must be the same before and after. */
function parseJson(source: string, type: ColumnType): Checked {
  const json = `TRY_CAST(${source} AS JSON)`;
  const value = `TRY(from_json_strict(${json}, ${structure(type)}))`;
  const loose = type.replace(/\b(?:u?int\d+|decimal\(\d+, ?\d+\))(?=[>,])/g, 'float64');
  const unrounded = `${fromJson(`to_json(${value})`, loose)} IS NOT DISTINCT FROM ${fromJson(json, loose)}`;
  return { value, exact: `${value} IS NOT NULL AND ${unrounded}` };
}

function fromJson(json: string, type: ColumnType): string {
  return `from_json(${json}, ${structure(type)})`;
}

function structure(type: ColumnType): string {
  return quoteValue(JSON.stringify(toSqlType(type)));
}
