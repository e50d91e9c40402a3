import { duckdb } from '../../frame/duckdb.js';
import { getEngine } from '../../frame/engine.js';
import { fieldsOf, itemTypeOf, kindOf, toSqlType } from '../../schema/column-type.js';
import { quoteName, quoteValue } from '../../schema/quote.js';
import type { ColumnType } from '../../schema/spec.js';
import { scramble, scrambleHex } from './scramble.js';

/** SQL for a masked value of the same type. Null stays null. */
export type Mask = (value: string, type: ColumnType) => string;

const DAY_MS = 86_400_000;
// Makes the number of every day since the year 1 seven digits long.
const DAY_OFFSET = 2_000_000;

/** Values are masked as text, so that the id 4711 gives the same in a CSV file, an integer column and a float one. */
export async function createMask(key: string): Promise<Mask> {
  const [text, hex, float, day] = [
    await textFunction((value) => scramble(key, value)),
    await textFunction((value) => scrambleHex(key, value)),
    await textFunction((value) => value.replace(/^-?[\d.]+/, (digits) => scramble(key, digits.replace(/\.0$/, '')))),
    await textFunction((value) => scrambleDay(key, value)),
  ];
  const mask: Mask = (value, type) => {
    const as = (sql: string): string => `TRY_CAST(${sql} AS ${toSqlType(type)})`;
    const spelled = `CAST(${value} AS VARCHAR)`;
    const kind = kindOf(type);
    if (kind === 'string' || kind === 'integer' || kind === 'decimal' || type === 'uuid')
      return as(`${text}(${spelled})`);
    if (kind === 'float') return as(`${float}(${spelled})`);
    if (kind === 'temporal') return as(`${day}(${spelled})`);
    if (kind === 'boolean') return `(${value} <> ${value})`;
    if (type === 'binary') return `from_hex(${hex}(to_hex(${value})))`;
    return as(maskParts(value, type, mask));
  };
  return mask;
}

/** A type with no parts that can be masked, such as a map, gives null. */
function maskParts(value: string, type: ColumnType, mask: Mask): string {
  const item = itemTypeOf(type);
  // A type is longer than those within it, so no variable hides another.
  const each = `tidemark_masked_${type.length}`;
  if (item) return `list_transform(${value}, lambda ${each}: ${mask(each, item)})`;
  const fields = fieldsOf(type)?.map(
    (field) => `${quoteName(field.name)}: ${mask(`struct_extract(${value}, ${quoteValue(field.name)})`, field.type)}`,
  );
  return fields ? `CASE WHEN ${value} IS NOT NULL THEN {${fields.join(', ')}} END` : 'NULL';
}

/** Another day of the same thousand days, and for a timestamp another second of that day. */
function scrambleDay(key: string, text: string): string {
  const [, date, time, fraction = ''] = /^(\d{4}-\d\d-\d\d)(?: (\d\d:\d\d:\d\d)(\.\d+)?)?/.exec(text) ?? [];
  if (!date) return text;
  const number = String(Date.parse(date) / DAY_MS + DAY_OFFSET);
  const era = number.slice(0, -3);
  const days = Number(era + scramble(key + era, `0${number.slice(-3)}`).slice(1)) - DAY_OFFSET;
  const shiftMs = Number(scramble(key + date, '000000')) * 1000;
  const timeMs = time ? (Date.parse(`1970-01-01T${time}Z`) + shiftMs) % DAY_MS : 0;
  return new Date(days * DAY_MS + timeMs).toISOString().replace('.000Z', fraction);
}

async function textFunction(convert: (value: string) => string): Promise<string> {
  const engine = await getEngine();
  const name = engine.uniqueName('mask');
  const definition = duckdb.DuckDBScalarFunction.create({
    name,
    parameterTypes: [duckdb.VARCHAR],
    returnType: duckdb.VARCHAR,
    mainFunction(_, input, output) {
      for (const [row, value] of input.getColumnValues(0).entries()) {
        output.setItem(row, value === null ? null : convert(String(value)));
      }
      output.flush();
    },
  });
  engine.connection.registerScalarFunction(definition);
  return name;
}
