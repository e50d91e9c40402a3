import { getEngine } from '../../frame/engine.js';
import { decimalType } from '../../schema/column-type.js';
import type { ColumnType } from '../../schema/spec.js';
import { listOf, MOST_DIGITS, type Transfer } from './plan-transfer.js';

/** Room before the point that does not depend on the values, so that a later run's type only widens this one's. */
const USUAL_WHOLE = 18;

/** The decimal type for numbers that came as text. Undefined if one is NaN, infinite or too long for any. */
export async function fitNumeric(table: string, { column, depth, numeric }: Transfer): Promise<ColumnType | undefined> {
  let values = `SELECT ${column.alias} AS value FROM ${table}`;
  for (let level = 0; level < depth; level++) values = `SELECT unnest(value) AS value FROM (${values})`;
  const [row] = await (await getEngine()).rows(
    `SELECT bool_or(value >= 'A' OR value = '-Infinity') AS odd, max(strlen(ltrim(split_part(value, '.', 1), '-0'))) AS whole,
      max(strlen(split_part(value, '.', 2))) AS shown, max(strlen(rtrim(split_part(value, '.', 2), '0'))) AS needed
    FROM (${values})`,
  );
  const [whole, shown, needed] = [Number(row?.whole), Number(row?.shown), Number(row?.needed)];
  if (row?.odd || whole + needed > MOST_DIGITS) return undefined;
  const fraction = numeric?.fraction ?? Math.max(needed, Math.min(shown, MOST_DIGITS - Math.max(whole, USUAL_WHOLE)));
  return listOf(decimalType(numeric?.whole ?? Math.max(whole, USUAL_WHOLE), fraction), depth);
}
