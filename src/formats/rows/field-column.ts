import type { Engine } from '../../frame/engine.js';
import { isNumeric, kindOf, replaceTypes, toSqlType } from '../../schema/column-type.js';
import { quoteValue } from '../../schema/quote.js';
import type { ColumnType } from '../../schema/spec.js';
import { isNullWord, plainValue } from '../../schema/text/plain-sql.js';
import type { RowField } from './row-field.js';
import { type Kind, VALUE_KINDS } from './value-kinds.js';

export interface FieldColumn {
  type: ColumnType;
  value: string;
  empty?: boolean;
  /** The value is parsed from text, which is too slow to repeat in every scan. */
  isParsed?: boolean;
  /** Its text follows the column's name. */
  remark?: string;
}

const ROUNDED =
  'has whole numbers above 2^53, which JavaScript rounds. Give ids as bigints or as text, or declare it a float.';

function fromJson(json: string, type: ColumnType): FieldColumn {
  // Only a cast from text reads the escapes in bytes.
  const spelled = toSqlType(replaceTypes(type, (plain) => (plain === 'binary' ? 'string' : plain)));
  return {
    type,
    isParsed: true,
    value: `CAST(from_json(${json}, ${quoteValue(JSON.stringify(spelled))}) AS ${toSqlType(type)})`,
  };
}

/** The type that the kinds of its values agree on, unless that is text. */
function ownType({ lanes, shape, declared, isWhole, fitsInt64 }: RowField, text: string): FieldColumn | undefined {
  const kinds = Object.keys(lanes) as Kind[];
  const nested = declared?.type ?? shape.type();
  if (kinds.join() === 'nested' && kindOf(nested) === 'nested') return fromJson(text, nested);
  if (kinds.every((kind) => kind === 'number' || kind === 'long') && isWhole && fitsInt64)
    return { type: 'int64', value: `CAST(${lanes.long ? text : lanes.number?.name} AS BIGINT)` };
  const [kind = 'string', other] = kinds;
  const { type, value } = VALUE_KINDS[kind];
  return other || type === 'string' ? undefined : { type, value: value(lanes[kind]?.name ?? '') };
}

/** Any other cast goes by way of text, as it does from a file: 0.1 is a decimal or a float32, though no double is. */
function suits(own: ColumnType, declared: ColumnType): boolean {
  if (own === 'int64') return isNumeric(declared);
  return own === declared || (own === 'timestamp' && kindOf(declared) === 'temporal');
}

/** As in JSON, text is a date or a time if every value is one in the standard spelling. */
async function asTimes(text: string, table: string, engine: Engine): Promise<FieldColumn | undefined> {
  const time = plainValue(text, 'timestamp', 9);
  const any = async (test: string): Promise<boolean> =>
    (await engine.rows(`SELECT 1 FROM ${table} WHERE CASE WHEN ${test} THEN NOT ${isNullWord(text)} END LIMIT 1`))
      .length > 0;
  if ((await any(`${time} IS NULL`)) || !(await any('TRUE'))) return undefined;
  const type = (await any(`strlen(${text}) > 10`)) ? 'timestamp' : 'date';
  return { type, isParsed: true, value: `CAST(${time} AS ${toSqlType(type)})` };
}

/** SQL for a field's values in the table of lanes. `isText` if earlier runs have found it to be text. */
export async function fieldColumn(
  field: RowField,
  isText: boolean,
  table: string,
  engine: Engine,
): Promise<FieldColumn> {
  const { lanes, declared } = field;
  const texts = Object.entries(lanes).map(([kind, { name }]) => VALUE_KINDS[kind as Kind].text(name));
  if (texts.length === 0) return { type: 'string', value: 'CAST(NULL AS VARCHAR)', empty: true };
  const text: FieldColumn = {
    type: 'string',
    value: texts.length > 1 ? `coalesce(${texts.join(', ')})` : `${texts[0]}`,
  };
  if (isText) return text;
  const own = ownType(field, text.value);
  if (declared) return own && suits(own.type, declared.type) ? own : text;
  const typed = own ?? (lanes.string && (await asTimes(text.value, table, engine)));
  if (typed) return field.mayBeRounded ? { ...typed, remark: ROUNDED } : typed;
  if (texts.length > 1) return { ...text, remark: 'is read as text, since no other type holds all of its values.' };
  return lanes.long
    ? { ...text, remark: 'is read as text, since its numbers have too many digits for a number type.' }
    : text;
}
