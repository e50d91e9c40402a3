import { entryOf, fieldsOf, itemTypeOf, kindOf } from '../../schema/column-type.js';
import { quoteName, quoteValue } from '../../schema/quote.js';
import type { Column, ColumnType } from '../../schema/spec.js';

// The engine's time to plan a query doubles with each.
const MOST_NESTED_LAMBDAS = 5;

/** SQL that spells a value as every text format does, or gives null. */
export function textOf(value: string, type: ColumnType): string {
  const text = `CAST(${value} AS VARCHAR)`;
  if (type === 'binary') return `to_base64(${value})`;
  if (type === 'timestamp') return isoTimestamp(value);
  if (type === 'timestamp_ns') return isoNanoseconds(value);
  // The engine writes .5 for a decimal with no room for whole digits.
  if (/^decimal\((\d+), ?\1\)$/.test(type)) return `replace(${text}, '.', '0.')`;
  switch (kindOf(type)) {
    case 'float':
      return `CASE WHEN isnan(${value}) THEN 'NaN' WHEN isinf(${value}) THEN replace(${text}, 'inf', 'Infinity') ELSE ${text} END`;
    case 'nested':
      return listDepth(type) > MOST_NESTED_LAMBDAS ? enginesJson(value) : nestedJson(value, type);
    default:
      return text;
  }
}

/** SQL for the JSON object of the given columns or fields, with `sqlOf` giving the SQL of each. */
export function jsonObject(fields: Column[], sqlOf: (name: string) => string = quoteName): string {
  const members = fields.flatMap(({ name, type }, at) => [
    quoteValue(`${at === 0 ? '' : ','}${JSON.stringify(name)}:`),
    jsonOf(sqlOf(name), type),
  ]);
  return `concat(${["'{'", ...members, "'}'"].join(', ')})`;
}

/** The engine's own JSON writes a bare NaN, and spells nested values unlike plain ones. */
function jsonOf(value: string, type: ColumnType): string {
  const text = textOf(value, type);
  const kind = kindOf(type);
  if (kind === 'float') {
    return `coalesce(CASE WHEN isfinite(${value}) THEN CAST(${value} AS VARCHAR) ELSE ${jsonString(text)} END, 'null')`;
  }
  if (type === 'json') return `coalesce(CAST(json(${value}) AS VARCHAR), 'null')`;
  return `coalesce(${['integer', 'decimal', 'boolean', 'nested'].includes(kind) ? text : jsonString(text)}, 'null')`;
}

function jsonString(text: string): string {
  return `CAST(to_json(${text}) AS VARCHAR)`;
}

function isoTimestamp(value: string): string {
  return String.raw`regexp_replace(CAST(${value} AS VARCHAR), ' (\d\d:.*)', 'T\1Z')`;
}

/** The engine holds the first hours of the range, but fails to spell them. */
function isoNanoseconds(value: string): string {
  const twoDaysOn = isoTimestamp(`make_timestamp_ns(epoch_ns(${value}) + 2 * 86400000000000)`);
  const early = `epoch_ns(${value}) < epoch_ns(TIMESTAMP '1677-09-22')`;
  return `CASE WHEN ${early} THEN replace(${twoDaysOn}, '-23T', '-21T') ELSE ${isoTimestamp(value)} END`;
}

function listDepth(type: ColumnType): number {
  const item = itemTypeOf(type);
  const items = item ? [item] : entryOf(type);
  if (items) return 1 + Math.max(...items.map(listDepth));
  return Math.max(0, ...(fieldsOf(type) ?? []).map((field) => listDepth(field.type)));
}

/** Strings are matched so as to pass over them; a NaN or an infinity outside one gets quotes. */
function enginesJson(value: string): string {
  return String.raw`regexp_replace(${jsonString(value)}, '"((?:[^"\\]|\\.)*)"|(NaN|-?Infinity)', '"\1\2"', 'g')`;
}

function nestedJson(value: string, type: ColumnType): string {
  const [item, fields, entry] = [itemTypeOf(type), fieldsOf(type), entryOf(type)];
  // A type is longer than those within it, so no variable hides another.
  const each = `tidemark_item_${type.length}`;
  const joined = (list: string, json: string): string =>
    `list_aggregate(list_transform(${list}, lambda ${each}: ${json}), 'string_agg', ',')`;
  let json = '';
  if (item) json = `concat('[', ${joined(value, jsonOf(each, item))}, ']')`;
  if (fields) json = jsonObject(fields, (name) => `struct_extract(${value}, ${quoteValue(name)})`);
  if (entry) {
    const key = jsonString(`coalesce(${textOf(`struct_extract(${each}, 'key')`, entry[0])}, 'null')`);
    const member = `concat(${key}, ':', ${jsonOf(`struct_extract(${each}, 'value')`, entry[1])})`;
    json = `concat('{', ${joined(`map_entries(${value})`, member)}, '}')`;
  }
  return `CASE WHEN ${value} IS NOT NULL THEN ${json} END`;
}
