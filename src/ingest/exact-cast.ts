import { isPlain, plainValue } from '../formats/text/plain-sql.js';
import { isNumeric, kindOf, toSqlType } from '../schema/column-type.js';
import { quoteValue } from '../schema/quote.js';
import type { ColumnSpec, ColumnType } from '../schema/spec.js';
import { strftimeFormat } from '../schema/strftime-format.js';

export interface Cast {
  value: string;
  /** True for a value that the cast would lose or alter. Absent where none can be. */
  fails?: string;
}

type Target = Pick<ColumnSpec, 'type' | 'format'>;

/** A cast, and the test for what the engine would otherwise round, cut or wrap without a word. */
export function exactCast(source: string, from: ColumnType, to: Target): Cast {
  const type = toSqlType(to.type);
  if (from === to.type || losesNothing(from, to.type)) return { value: `CAST(${source} AS ${type})` };
  if (to.type === 'string' && from !== 'binary') return { value: asText(source, from) };
  const { value, exact } = from === 'string' ? parse(source, to) : convert(source, from, to.type);
  return { value, fails: `(${source} IS NOT NULL AND (${exact}) IS NOT TRUE)` };
}

export function asText(source: string, type: ColumnType): string {
  return `CAST(${kindOf(type) === 'nested' ? `to_json(${source})` : source} AS VARCHAR)`;
}

/** A decimal as a float is the nearest float, as it would be if it were read from text. */
function losesNothing(from: ColumnType, to: ColumnType): boolean {
  if (to === 'float64') return from === 'float32' || kindOf(from) === 'decimal';
  return to === 'int64' && /^u?int(?:8|16|32)$/.test(from);
}

function convert(source: string, from: ColumnType, to: ColumnType): { value: string; exact: string } {
  if (to === 'string') return { value: `TRY(decode(${source}))`, exact: `TRY(decode(${source})) IS NOT NULL` };
  // The engine refuses to plan a cast between structs that have no field in common.
  if (kindOf(from) === 'nested' && kindOf(to) === 'nested') {
    const value = fromJson(`to_json(${source})`, to);
    return { value, exact: `${fromJson(`to_json(${value})`, from)} IS NOT DISTINCT FROM ${source}` };
  }
  const value = `TRY_CAST(${source} AS ${toSqlType(to)})`;
  // A float comes back from a decimal with binary noise, but its shortest text does not.
  const back = kindOf(to) === 'decimal' && isNumeric(from) ? `CAST(${value} AS VARCHAR)` : value;
  return { value, exact: `TRY_CAST(${back} AS ${toSqlType(from)}) = ${source}` };
}

function parse(source: string, { type, format }: Target): { value: string; exact: string } {
  if (type === 'binary') return { value: `encode(${source})`, exact: 'TRUE' };
  if (kindOf(type) === 'nested') return parseJson(source, type);
  if (format !== undefined) {
    const moment = `CAST(try_strptime(${source}, ${quoteValue(strftimeFormat(format))}) AS TIMESTAMP)`;
    const { value, exact } = convert(moment, 'timestamp', type);
    // The engine takes 26 for a four-digit year.
    return { value, exact: `${exact} AND year(${moment}) >= 1000` };
  }
  const value = plainValue(source, type);
  return { value, exact: isPlain(source, value, type) };
}

/** Read with floats in place of exact numbers, the value must be the same before and after. */
function parseJson(source: string, type: ColumnType): { value: string; exact: string } {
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
